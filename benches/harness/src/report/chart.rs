//! The headline ratios as an SVG: a line for each workload and a panel for each operation.

use crate::Panel;

const MARGIN: f64 = 20.0;
const LABEL_WIDTH: f64 = 80.0;
const PANEL_WIDTH: f64 = 156.0;
const HEADER_HEIGHT: f64 = 108.0;
const FOOTER_HEIGHT: f64 = 40.0;
const LINE_HEIGHT: f64 = 32.0;
const BAR_HEIGHT: f64 = 18.0;
/// The length of a bar whose ratio is 1.
const PAR_WIDTH: f64 = 68.0;
/// A longer bar is cut here and ends in a point.
const LONGEST_RATIO: f64 = 1.15;
const LEAST_WIDTH: f64 = 640.0;

/// The chart has its own background, so that it reads on a light page and on a dark one.
const STYLE: &str = "text{font-family:Helvetica,Arial,sans-serif;font-size:13px;fill:#1f2328}\
    .title{font-size:17px;font-weight:bold}.strong{font-weight:bold}\
    .note{font-size:11px;fill:#59636e}\
    .page{fill:#ffffff}.par{fill:#59636e}.faster{fill:#1f77c4}.slower{fill:#e08a1e}";

/// Serial's time over a peer's on one workload.
pub struct Bar {
    pub workload: String,
    pub panel: Panel,
    pub peer: String,
    pub ratio: f64,
}

/// Draws `bars`, with workloads and panels in the order in which they first appear.
pub fn chart(bars: &[Bar], rounds: usize) -> String {
    let workloads = distinct(bars.iter().map(|bar| bar.workload.as_str()));
    let panels = distinct(bars.iter().map(|bar| bar.panel));
    let left = |column: usize| MARGIN + LABEL_WIDTH + column as f64 * PANEL_WIDTH;
    let top = |line: usize| HEADER_HEIGHT + line as f64 * LINE_HEIGHT;
    let width = (left(panels.len()) + MARGIN).max(LEAST_WIDTH);
    let bottom = top(workloads.len());
    let height = bottom + FOOTER_HEIGHT;

    let title = "serial's time over the fastest peer's";
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" role=\"img\">\n\
         <title>{title}</title>\n<style>{STYLE}</style>\n"
    );
    svg += &rect("page", [0.0, 0.0], [width, height]);
    svg += &text("title", [MARGIN, 32.0], title);
    svg +=
        &text("plain", [MARGIN, 52.0], "Shorter is faster. The line is the peer named beside it.");
    for (line, workload) in workloads.iter().enumerate() {
        svg += &text("plain", [MARGIN, top(line) + 14.0], workload);
    }
    for (column, panel) in panels.iter().enumerate() {
        let x = left(column);
        svg += &text("strong", [x, HEADER_HEIGHT - 28.0], panel.title);
        svg += &text("note", [x, HEADER_HEIGHT - 13.0], panel.against);
        for (line, workload) in workloads.iter().enumerate() {
            let found = bars.iter().find(|bar| bar.panel == *panel && bar.workload == *workload);
            svg.extend(found.map(|bar| bar.draw(x, top(line))));
        }
        let par_top = HEADER_HEIGHT - 5.0;
        svg += &rect("par", [x + PAR_WIDTH, par_top], [1.0, bottom - par_top - 8.0]);
    }
    let method = format!(
        "Medians of {rounds} interleaved rounds on {}. \
         Peers: wincode, bitcode, speedy, rkyv (validated), savefile and postcard.",
        std::env::consts::ARCH,
    );
    svg += &text("note", [MARGIN, bottom + 18.0], &method);
    svg + "</svg>\n"
}

impl Bar {
    fn draw(&self, x: f64, y: f64) -> String {
        let class = if self.ratio <= 1.0 { "faster" } else { "slower" };
        let length = (self.ratio.min(LONGEST_RATIO) * PAR_WIDTH).max(1.0);
        let point = if self.ratio > LONGEST_RATIO { 6.0 } else { 0.0 };
        let (shaft, half) = (length - point, BAR_HEIGHT / 2.0);
        let figure = match self.ratio {
            ..0.005 => "<0.01".to_owned(),
            ratio => format!("{ratio:.2}"),
        };
        // `wincode-64` and `wincode-borrow` are both wincode.
        let library = self.peer.split('-').next().unwrap_or_default();
        let label_x = x + LONGEST_RATIO * PAR_WIDTH + 5.0;
        format!(
            "<path class=\"{class}\" d=\"M{x} {y}h{shaft:.1}l{point} {half}l-{point} {half}H{x}z\"/>\n"
        ) + &text("strong", [label_x, y + 8.0], &figure)
            + &text("note", [label_x, y + 20.0], library)
    }
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = Vec::new();
    for item in items {
        if !seen.contains(&item) {
            seen.push(item);
        }
    }
    seen
}

fn rect(class: &str, [x, y]: [f64; 2], [width, height]: [f64; 2]) -> String {
    format!("<rect class=\"{class}\" x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\"/>\n")
}

fn text(class: &str, [x, y]: [f64; 2], content: &str) -> String {
    let content = content.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!("<text class=\"{class}\" x=\"{x:.0}\" y=\"{y:.0}\">{content}</text>\n")
}
