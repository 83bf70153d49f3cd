//! Line charts side by side, over one legend. The picture brings its own background, light or
//! dark, and its lines differ in dashes as well as in colour.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

const PANEL_WIDTH: f64 = 420.0;
const LEFT: f64 = 56.0;
const RIGHT: f64 = 400.0;
const TOP: f64 = 48.0;
const BOTTOM: f64 = 300.0;
const MOST_LOAD: u64 = 110;

/// Colour, width and dashes. Lines that coincide show through each other.
const STROKES: [(&str, f64, &str); 6] = [
    ("#2f8fdd", 5.0, "none"),
    ("#e69f00", 2.5, "none"),
    ("#d55e00", 2.0, "8 4"),
    ("#cc79a7", 2.0, "10 3 2 3"),
    ("#00a67a", 2.5, "3 5"),
    ("#8b949e", 2.0, "none"),
];

const STYLE: &str = "\
    text{font:13px sans-serif;fill:#1f2328}.title{font-weight:bold;font-size:15px}\
    rect{fill:#fff}line{stroke:#dde1e6}polyline{fill:none;stroke-linejoin:round}\
    @media(prefers-color-scheme:dark){text{fill:#e6edf3}rect{fill:#0d1117}line{stroke:#30363d}}";

#[derive(Clone, Copy)]
pub enum Axis {
    Percent,
    /// Logarithmic, but linear below a hundredth, so that it has a zero.
    Logarithmic,
}

impl Axis {
    /// The values that may be marked, in order.
    fn ticks(self) -> &'static [f64] {
        match self {
            Axis::Percent => &[0.0, 10.0, 20.0, 30.0, 40.0, 50.0, 60.0, 80.0, 100.0],
            Axis::Logarithmic => &[0.0, 0.01, 0.1, 1.0, 10.0, 100.0, 300.0, 1000.0],
        }
    }

    fn y(self, value: f64, top: f64) -> f64 {
        let share = match self {
            Axis::Percent => value / top,
            Axis::Logarithmic => (value * 100.0).asinh() / (top * 100.0).asinh(),
        };
        BOTTOM - share * (BOTTOM - TOP)
    }
}

pub struct Panel {
    title: &'static str,
    axis: Axis,
    series: BTreeMap<usize, Vec<(u64, f64)>>,
}

impl Panel {
    pub fn new(title: &'static str, axis: Axis) -> Panel {
        Panel { title, axis, series: BTreeMap::new() }
    }

    pub fn plot(&mut self, series: usize, load: u64, value: f64) {
        self.series.entry(series).or_default().push((load, value));
    }

    fn draw(&self, out: &mut String) -> fmt::Result {
        let Panel { title, axis, series } = self;
        let x = |load| LEFT + load as f64 / MOST_LOAD as f64 * (RIGHT - LEFT);
        let most = series.values().flatten().map(|point| point.1).fold(0.0, f64::max);
        let top = axis.ticks().iter().copied().find(|&tick| tick > most).unwrap_or(most);
        let (unit, scale) = match axis {
            Axis::Percent => ("%", ""),
            Axis::Logarithmic => ("", " (log scale)"),
        };
        writeln!(out, r#"<text class="title" x="{LEFT}" y="28">{title}{scale}</text>"#)?;
        for &tick in axis.ticks().iter().filter(|&&tick| tick <= top) {
            let y = axis.y(tick, top);
            writeln!(out, r#"<line x1="{LEFT}" x2="{RIGHT}" y1="{y:.1}" y2="{y:.1}"/>"#)?;
            label(out, (LEFT - 8.0, y + 4.0), "end", &format!("{tick}{unit}"))?;
        }
        for load in (0..=MOST_LOAD).step_by(20) {
            label(out, (x(load), BOTTOM + 20.0), "middle", &format!("{load}%"))?;
        }
        let middle = (x(MOST_LOAD / 2), BOTTOM + 40.0);
        label(out, middle, "middle", "Load: seats asked for, of all seats")?;
        series.iter().try_for_each(|(&index, points)| {
            polyline(out, index, points.iter().map(|&(load, value)| (x(load), axis.y(value, top))))
        })
    }
}

pub fn chart(panels: &[Panel], names: &[&str]) -> Result<String, fmt::Error> {
    let (mut out, width) = (String::new(), PANEL_WIDTH * panels.len() as f64);
    let size = format!(r#"width="{width}" height="420""#);
    writeln!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width} 420">"#)?;
    writeln!(out, "<title>Refusals and moves against load</title>\n<style>{STYLE}</style>")?;
    writeln!(out, r#"<rect {size} rx="8"/>"#)?;
    for (index, panel) in panels.iter().enumerate() {
        writeln!(out, r#"<g transform="translate({})">"#, index as f64 * PANEL_WIDTH)?;
        panel.draw(&mut out)?;
        writeln!(out, "</g>")?;
    }
    for (index, name) in names.iter().enumerate() {
        let (x, y) = (LEFT + 260.0 * (index / 2) as f64, 374.0 + 24.0 * (index % 2) as f64);
        polyline(&mut out, index, [(x, y), (x + 40.0, y)].into_iter())?;
        label(&mut out, (x + 50.0, y + 4.0), "start", name)?;
    }
    Ok(out + "</svg>\n")
}

fn label(out: &mut String, (x, y): (f64, f64), anchor: &str, text: &str) -> fmt::Result {
    writeln!(out, r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{text}</text>"#)
}

fn polyline(
    out: &mut String,
    series: usize,
    points: impl Iterator<Item = (f64, f64)>,
) -> fmt::Result {
    let (colour, width, dashes) = STROKES[series % STROKES.len()];
    let stroke = format!(r#"stroke="{colour}" stroke-width="{width}" stroke-dasharray="{dashes}""#);
    let points: Vec<_> = points.map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
    writeln!(out, r#"<polyline {stroke} points="{}"/>"#, points.join(" "))
}
