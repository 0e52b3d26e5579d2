use std::collections::BTreeMap;
use std::io::Write;
use std::sync::Arc;

use clap::ValueHint::FilePath;
use serial::Limits;
use serial::schema::{Kind, Member, Node};
use serial_cli::text::{Printable, shorten};
use serial_cli::{Head, Result, Tally, Walk};

use super::Verdict;
use crate::input::Input;
use crate::output::{self, ACCENT, FAINT, grouped};
use crate::progress::Progress;
use crate::replay::Replay;

const BAR_WIDTH: usize = 20;

/// A recursive type can have as many paths as values. Those beyond this count to their parents.
const MAX_ROWS: usize = 100_000;

/// Show where the bytes of a save's payload or a replay's frames go, as a tree
///
/// A row sums a field or variant over all the elements that have it. Sizes are before compression.
/// For a save in columns, `stored` is what the row takes in the file, and the shares go by that.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  serial size slot1.sav
  serial size --depth 1 slot1.sav")]
pub struct Size {
    /// The save or replay
    #[arg(value_hint = FilePath)]
    save: Input,

    /// How many levels to show
    #[arg(short, long, value_name = "LEVELS", default_value_t = 4)]
    depth: u8,
}

impl Size {
    pub fn run(&self, limits: &Limits) -> Result<Verdict> {
        let progress = Progress::start(&self.save.name);
        if let Some(replay) = Replay::open(&self.save, limits)? {
            return self.frames(replay, &progress);
        }
        let (header, payload) = self.save.open(limits)?.into_header_and_payload()?;
        let shares = header.__shares(&payload.bytes).map_err(|error| self.save.blame(error))?;
        let payload = payload.expand(limits)?;
        let (root, mut walk) = (payload.content().0, payload.walk_showing(&progress, limits)?);
        let mut tree = Tree::new(root, self.depth);
        tree.measure(root, Some(0), &mut walk)?;
        walk.finish()?;
        if let Some(shares) = shares {
            tree.share_out(header.stored_len(), &shares);
        }
        progress.make_way();
        tree.print_all()?;
        if payload.expanded.is_some() {
            output::note(format_args!(
                "note: the payload has {} bytes; described values are counted as derived types would \
                 store them",
                grouped(payload.bytes.len() as u64)
            ));
        }
        Ok(Verdict::Yes)
    }

    /// Frames of several schemas share the rows whose paths are the same.
    fn frames(&self, mut replay: Replay<'_>, progress: &Progress) -> Result<Verdict> {
        let (mut tree, mut edition, mut verdict) = (None, None, Verdict::Yes);
        loop {
            let measured = replay.next_frame().and_then(|next| {
                let Some(next) = next else { return Ok(false) };
                let last = edition.replace(next.frame.edition.clone());
                let is_same = last.is_some_and(|last| Arc::ptr_eq(&last, next.frame.edition));
                edition.take_if(|_| next.expanded.is_some());
                next.walk(|root, mut walk| {
                    let tree = tree.get_or_insert_with(|| Tree::new(root, self.depth));
                    if !is_same || next.expanded.is_some() {
                        tree.rows.iter_mut().for_each(|row| row.members.clear());
                    }
                    tree.measure(root, Some(0), &mut walk)?;
                    walk.finish().map(|()| true)
                })
            });
            match measured {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => verdict = Verdict::after_warning_of(error)?,
            }
        }
        progress.make_way();
        tree.map_or_else(|| output::print("the replay has no frames\n"), |tree| tree.print_all())?;
        replay.check_end().map_or_else(Verdict::after_warning_of, |_| Ok(verdict))
    }
}

/// All the values at one path, with the positions and keys in collections left out.
struct Row {
    label: String,
    type_name: String,
    bytes: u64,
    count: u64,
    /// What it takes in the file, if that is in columns.
    stored: Option<u64>,
    depth: u8,
    /// Among the members of its owner.
    position: u32,
    /// From a type and the position or tag of its member to the row of that.
    members: BTreeMap<(usize, u32), usize>,
    /// The same rows by their labels. In a described value, members of several types may share one.
    children: BTreeMap<String, usize>,
}

impl Row {
    /// What its share and its place go by.
    fn weight(&self) -> u64 {
        self.stored.unwrap_or(self.bytes)
    }

    fn new(label: String, node: Node<'_>, most_chars: usize) -> Self {
        Self {
            label,
            type_name: shorten(&node.to_string(), most_chars),
            bytes: 0,
            count: 0,
            stored: None,
            depth: 0,
            position: 0,
            members: BTreeMap::new(),
            children: BTreeMap::new(),
        }
    }
}

struct Tree {
    /// The root comes first.
    rows: Vec<Row>,
    depth: u8,
}

impl Tree {
    fn new(root: Node<'_>, depth: u8) -> Self {
        Self { rows: vec![Row::new(String::new(), root, usize::MAX)], depth }
    }

    /// Adds the next value, of the type `node`, to `row`.
    fn measure<'a>(
        &mut self,
        node: Node<'a>,
        row: Option<usize>,
        walk: &mut Walk<'a>,
    ) -> Result<()> {
        let Some(row) = row else { return walk.skip_next() };
        let start = walk.offset();
        self.divide(node, row, walk)?;
        self.add(row, (walk.offset() - start) as u64, 1);
        Ok(())
    }

    /// Shares the next value out among the children of `row`.
    fn divide<'a>(&mut self, node: Node<'a>, row: usize, walk: &mut Walk<'a>) -> Result<()> {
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

    fn items<'a>(
        &mut self,
        node: Node<'a>,
        len: usize,
        row: usize,
        walk: &mut Walk<'a>,
    ) -> Result<()> {
        (0..len).flat_map(|_| node.members()).try_for_each(|it| self.divide(it.node(), row, walk))
    }

    fn members<'a>(&mut self, node: Node<'a>, row: usize, walk: &mut Walk<'a>) -> Result<()> {
        node.members().try_for_each(|member| {
            let child = self.row_of(row, node, member);
            self.measure(member.node(), child, walk)
        })
    }

    /// Divides the `stored` bytes of the file by `shares`, each of which is under a field's path.
    fn share_out(&mut self, stored: u64, shares: &[(Vec<String>, f64)]) {
        let mut sums = vec![0.0; self.rows.len()];
        for (path, bytes) in shares {
            let mut row = 0;
            sums[row] += bytes;
            for name in path {
                let Some(&child) = self.rows[row].children.get(&Printable(name).to_string()) else {
                    break;
                };
                row = child;
                sums[row] += bytes;
            }
        }
        // Another release may have packed it a little otherwise.
        let scale = stored as f64 / sums[0].max(1.0);
        self.rows
            .iter_mut()
            .zip(sums)
            .for_each(|(row, sum)| row.stored = Some((sum * scale).round() as u64));
    }

    fn print_all(&self) -> Result<()> {
        let mut out = output::styled();
        let (bytes, share, count) = ("bytes", "share", "count");
        let stored = if self.rows[0].stored.is_some() { "       stored" } else { "" };
        writeln!(
            out,
            "{FAINT}{bytes:>13}{stored} {share:>6} {:BAR_WIDTH$} {count:>11}{FAINT:#}",
            ""
        )?;
        self.print(&self.rows[0], "", "", &mut out)?;
        Ok(out.flush()?)
    }

    /// `branch` goes before the row's label, and `stem` before the branches of its children.
    fn print(&self, row: &Row, branch: &str, stem: &str, out: &mut impl Write) -> Result<()> {
        let share = row.weight() as f64 / self.rows[0].weight().max(1) as f64;
        let (bytes, count, percent) = (grouped(row.bytes), grouped(row.count), 100.0 * share);
        let stored = row.stored.map(|it| format!("{:>13}", grouped(it))).unwrap_or_default();
        write!(
            out,
            "{bytes:>13}{stored} {percent:>5.1}% {ACCENT}{:BAR_WIDTH$}{ACCENT:#} ",
            bar(share)
        )?;
        write!(out, "{count:>11}  {branch}{}", row.label)?;
        match row.type_name.as_str() {
            ty if row.depth == 0 => writeln!(out, "{ty}")?,
            "()" => writeln!(out)?,
            ty => writeln!(out, "{FAINT}: {ty}{FAINT:#}")?,
        }

        let mut children: Vec<_> = row.children.values().map(|&child| &self.rows[child]).collect();
        children.sort_by_key(|child| (std::cmp::Reverse(child.weight()), child.position));
        for (position, child) in children.iter().enumerate() {
            let is_last = position + 1 == children.len();
            let (branch, below) = if is_last { ("└ ", "  ") } else { ("├ ", "│ ") };
            self.print(child, &format!("{stem}{branch}"), &format!("{stem}{below}"), out)?;
        }
        Ok(())
    }
}

impl<'a> Tally<'a> for Tree {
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
            self.rows.push(Row { depth, position, ..Row::new(label, member.node(), 48) });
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
