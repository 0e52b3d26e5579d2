use std::collections::BTreeMap;
use std::io::Write;

use clap::ValueHint::FilePath;
use serial::Limits;
use serial::schema::{Kind, Member, Node};
use serial_cli::text::{Printable, shorten};
use serial_cli::{Head, Result, Tally, Walk};

use crate::input::Input;
use crate::output::{self, ACCENT, FAINT, grouped};
use crate::progress::Progress;

const BAR_WIDTH: usize = 20;

/// A recursive type can have as many paths as values. Those beyond this count to their parents.
const MAX_ROWS: usize = 100_000;

/// Show where the bytes of a save's payload go, as a tree
///
/// A row sums a field or variant over all the elements that have it. Sizes are before compression.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  serial size slot1.sav
  serial size --depth 1 slot1.sav")]
pub struct Size {
    /// The save
    #[arg(value_hint = FilePath)]
    save: Input,

    /// How many levels to show
    #[arg(short, long, value_name = "LEVELS", default_value_t = 4)]
    depth: u8,
}

impl Size {
    pub fn run(&self, limits: &Limits) -> Result<()> {
        let progress = Progress::start(&self.save.name);
        let payload = self.save.open(limits)?.part(false, limits)?;
        let (root, mut walk) = (payload.content().0, payload.walk_showing(&progress, limits)?);
        let mut tree = Tree { rows: vec![Row::new(String::new(), root)], depth: self.depth };
        tree.measure(root, Some(0), &mut walk)?;
        walk.finish()?;
        progress.make_way();

        let mut out = output::styled();
        let (bytes, share, count) = ("bytes", "share", "count");
        writeln!(out, "{FAINT}{bytes:>13} {share:>6} {:BAR_WIDTH$} {count:>11}{FAINT:#}", "")?;
        tree.print(&tree.rows[0], "", "", &mut out)?;
        out.flush()?;
        if payload.expanded.is_some() {
            output::note(format_args!(
                "note: the payload has {} bytes; described values are counted as derived types would \
                 store them",
                grouped(payload.bytes.len() as u64)
            ));
        }
        Ok(())
    }
}

/// All the values at one path, with the positions and keys in collections left out.
struct Row<'a> {
    label: String,
    node: Node<'a>,
    bytes: u64,
    count: u64,
    depth: u8,
    /// Among the members of its owner.
    position: u32,
    /// From a type and the position or tag of its member to the row of that.
    members: BTreeMap<(usize, u32), usize>,
    /// The same rows by their labels. In a described value, members of several types may share one.
    children: BTreeMap<String, usize>,
}

impl<'a> Row<'a> {
    fn new(label: String, node: Node<'a>) -> Self {
        Self {
            label,
            node,
            bytes: 0,
            count: 0,
            depth: 0,
            position: 0,
            members: BTreeMap::new(),
            children: BTreeMap::new(),
        }
    }
}

struct Tree<'a> {
    /// The root comes first.
    rows: Vec<Row<'a>>,
    depth: u8,
}

impl<'a> Tree<'a> {
    /// Adds the next value, of the type `node`, to `row`.
    fn measure(&mut self, node: Node<'a>, row: Option<usize>, walk: &mut Walk<'a>) -> Result<()> {
        let Some(row) = row else { return walk.skip_next() };
        let start = walk.offset();
        self.divide(node, row, walk)?;
        self.add(row, (walk.offset() - start) as u64, 1);
        Ok(())
    }

    /// Shares the next value out among the children of `row`.
    fn divide(&mut self, node: Node<'a>, row: usize, walk: &mut Walk<'a>) -> Result<()> {
        // The members of a bit-packed type have no bytes of their own.
        if node.kind() == Kind::Packed || self.rows[row].depth == self.depth {
            return walk.skip_next();
        } else if walk.skim(Some((self, row))) {
            return Ok(());
        }
        let start = walk.offset();
        let head = walk.step()?;
        let node = head.node();
        match head {
            Head::Scalar(..) => return Ok(()),
            Head::Variant(_, variant) => {
                let child = self.row_of(row, node, variant);
                if let Some(child) = child {
                    self.add(child, (walk.offset() - start) as u64, 0);
                }
                self.measure(variant.node(), child, walk)?;
            }
            Head::Option(_, false) => {}
            Head::Option(_, true) => self.items(node, 1, row, walk)?,
            Head::List(_, len) | Head::Set(_, len) if node.kind() != Kind::Tuple => {
                self.items(node, len, row, walk)?
            }
            Head::List(..) | Head::Set(..) | Head::Struct(_) => self.members(node, row, walk)?,
            Head::Map(_, len) => (0..len).try_for_each(|_| self.members(node, row, walk))?,
        }
        walk.close()
    }

    fn items(&mut self, node: Node<'a>, len: usize, row: usize, walk: &mut Walk<'a>) -> Result<()> {
        (0..len).flat_map(|_| node.members()).try_for_each(|it| self.divide(it.node(), row, walk))
    }

    fn members(&mut self, node: Node<'a>, row: usize, walk: &mut Walk<'a>) -> Result<()> {
        node.members().try_for_each(|member| {
            let child = self.row_of(row, node, member);
            self.measure(member.node(), child, walk)
        })
    }

    /// `branch` goes before the row's label, and `stem` before the branches of its children.
    fn print(&self, row: &Row<'_>, branch: &str, stem: &str, out: &mut impl Write) -> Result<()> {
        let share = row.bytes as f64 / self.rows[0].bytes.max(1) as f64;
        let (bytes, count, percent) = (grouped(row.bytes), grouped(row.count), 100.0 * share);
        write!(out, "{bytes:>13} {percent:>5.1}% {ACCENT}{:BAR_WIDTH$}{ACCENT:#} ", bar(share))?;
        write!(out, "{count:>11}  {branch}{}", row.label)?;
        match row.node.to_string().as_str() {
            ty if row.depth == 0 => writeln!(out, "{ty}")?,
            "()" => writeln!(out)?,
            ty => writeln!(out, "{FAINT}: {}{FAINT:#}", shorten(ty, 48))?,
        }

        let mut children: Vec<_> = row.children.values().map(|&child| &self.rows[child]).collect();
        children.sort_by_key(|child| (std::cmp::Reverse(child.bytes), child.position));
        for (position, child) in children.iter().enumerate() {
            let is_last = position + 1 == children.len();
            let (branch, below) = if is_last { ("└ ", "  ") } else { ("├ ", "│ ") };
            self.print(child, &format!("{stem}{branch}"), &format!("{stem}{below}"), out)?;
        }
        Ok(())
    }
}

impl<'a> Tally<'a> for Tree<'a> {
    fn row_of(&mut self, parent: usize, owner: Node<'a>, member: Member<'a>) -> Option<usize> {
        let key = (owner.index(), member.tag());
        if let Some(&child) = self.rows[parent].members.get(&key) {
            return Some(child);
        }
        let child = Some(self.rows.len())
            .filter(|&len| len < MAX_ROWS && self.rows[parent].depth < self.depth)?;
        let label: String = match (owner.kind(), member.tag()) {
            (Kind::Map, 0) => "(keys)".into(),
            (Kind::Map, _) => "(values)".into(),
            (Kind::Tuple, position) => position.to_string(),
            _ => Printable(member.name()).to_string(),
        };
        let child = *self.rows[parent].children.entry(label.clone()).or_insert(child);
        if child == self.rows.len() {
            let (depth, position) = (self.rows[parent].depth + 1, member.tag());
            self.rows.push(Row { depth, position, ..Row::new(label, member.node()) });
        }
        self.rows[parent].members.insert(key, child);
        Some(child)
    }

    fn add(&mut self, row: usize, bytes: u64, count: u64) {
        self.rows[row].bytes += bytes;
        self.rows[row].count += count;
    }
}

fn bar(share: f64) -> String {
    const EIGHTHS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
    let eighths = (share * (8 * BAR_WIDTH) as f64).round() as usize;
    "█".repeat(eighths / 8) + EIGHTHS[eighths % 8]
}
