//! The rows of the benchmark, as the groups declare them.

use crate::{Contender, Generated, Role, Scale, Usage};

/// One piece of work, the contenders that do it and what is expected of serial.
pub struct Row {
    pub(crate) contenders: Vec<Contender>,
    pub(crate) comparisons: Vec<(Role, Option<f64>)>,
    pub(crate) allocation_free: bool,
    pub(crate) panels: Vec<Panel>,
}

/// A column of the chart.
#[derive(Clone, Copy, PartialEq)]
pub struct Panel {
    /// What serial does.
    pub title: &'static str,
    /// What the peers do.
    pub against: &'static str,
    /// A bar is serial's time over that of the fastest contender in any of these.
    pub roles: &'static [Role],
}

impl Row {
    /// A row whose subject is `serial`.
    pub fn new(serial: Contender) -> Self {
        assert_eq!(serial.role, Role::Serial);
        Self {
            contenders: vec![serial],
            comparisons: Vec::new(),
            allocation_free: false,
            panels: Vec::new(),
        }
    }

    /// Adds contenders.
    pub fn beside(mut self, others: impl IntoIterator<Item = Contender>) -> Self {
        self.contenders.extend(others);
        self
    }

    /// Reports serial's time over that of the fastest contender in `role`, and whether it is at
    /// most `target`.
    pub fn compare(mut self, role: Role, target: Option<f64>) -> Self {
        self.comparisons.push((role, target));
        self
    }

    /// Gives the row a bar in the chart.
    pub fn headline(mut self, panel: Panel) -> Self {
        self.panels.push(panel);
        self
    }

    /// Expects serial not to allocate once it is warm.
    pub fn allocation_free(mut self) -> Self {
        self.allocation_free = true;
        self
    }
}

/// The sizes of one value's encodings.
pub struct SizeRow {
    pub(crate) serial: usize,
    pub(crate) others: Vec<(String, usize)>,
    pub(crate) ceilings: Vec<Ceiling>,
}

pub(crate) struct Ceiling {
    pub peers: &'static [&'static str],
    pub target: f64,
    pub padding: usize,
}

impl SizeRow {
    /// Serial's size beside the sizes that `encoders` write.
    pub fn new(serial: usize, encoders: &[Contender]) -> Self {
        let others = encoders.iter().map(|encoder| (encoder.name.clone(), encoder.len));
        Self { serial, others: others.collect(), ceilings: Vec::new() }
    }

    /// Expects serial's size, less `padding` bytes, to be at most `target` times that of the
    /// smallest of `peers`.
    pub fn at_most(mut self, target: f64, peers: &'static [&'static str], padding: usize) -> Self {
        self.ceilings.push(Ceiling { peers, target, padding });
        self
    }
}

/// The heap that some work on a save took.
pub struct Peak {
    /// What was done.
    pub work: String,
    /// Its use of the heap. What it kept is the value that it loaded.
    pub usage: Usage,
    /// The bytes of the save's payload.
    pub payload: usize,
    /// The most that the heap should be, over the payload.
    pub target: f64,
}

/// A row that is built only if it is to run.
pub(crate) struct Planned<R> {
    pub name: String,
    pub build: Box<dyn Fn(Scale) -> Generated<R>>,
}

/// All the rows. Their names have the form `workload/operation`.
#[derive(Default)]
pub struct Suite {
    pub(crate) times: Vec<Planned<Row>>,
    pub(crate) sizes: Vec<Planned<SizeRow>>,
    pub(crate) peaks: Vec<Planned<Vec<Peak>>>,
}

impl Suite {
    /// Adds a row to the table of times.
    pub fn time(&mut self, name: String, build: impl Fn(Scale) -> Generated<Row> + 'static) {
        let build = Box::new(build);
        self.times.push(Planned { name, build });
    }

    /// Adds a row to the table of sizes.
    pub fn size(&mut self, name: String, build: impl Fn(Scale) -> Generated<SizeRow> + 'static) {
        let build = Box::new(build);
        self.sizes.push(Planned { name, build });
    }

    /// Adds rows to the table of peak memory.
    pub fn peaks(&mut self, name: String, build: impl Fn(Scale) -> Generated<Vec<Peak>> + 'static) {
        let build = Box::new(build);
        self.peaks.push(Planned { name, build });
    }

    /// Keeps the rows whose names contain one of `filters`, or all if there is no filter.
    pub(crate) fn select(&mut self, filters: &[String]) -> Result<(), String> {
        let times = self.times.iter().map(|row| row.name.as_str());
        let sizes = self.sizes.iter().map(|row| row.name.as_str());
        let peaks = self.peaks.iter().map(|row| row.name.as_str());
        let names: Vec<_> = times.chain(sizes).chain(peaks).collect();
        for filter in filters {
            if !names.iter().any(|name| name.contains(filter)) {
                return Err(format!(
                    "no row matches {filter:?}. The rows are: {}",
                    names.join(", ")
                ));
            }
        }
        let wanted =
            |name: &str| filters.is_empty() || filters.iter().any(|filter| name.contains(filter));
        self.times.retain(|row| wanted(&row.name));
        self.sizes.retain(|row| wanted(&row.name));
        self.peaks.retain(|row| wanted(&row.name));
        Ok(())
    }
}
