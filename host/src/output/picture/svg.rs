//! A map as SVG. All lines of one colour make one path, so a city takes a megabyte or two.

use std::fmt::Write;

use farness_engine::io::escape;

use super::map::{Map, Mark, Stroke, on_grid};
use crate::output::report::real;

/// The longer side of the drawing, in tenths of a pixel, which is the unit of all positions.
const SIDE: f64 = 12_000.0;
const MARGIN: f64 = 400.0;
const TITLE: f64 = 660.0;
const LEGEND_ROW: f64 = 240.0;
const FOOTER: f64 = 300.0;
/// The width of an average letter, at most.
const LETTER: f64 = 90.0;

/// The whole file.
pub fn document(map: &Map) -> String {
    let width = (map.size[0] * SIDE).max(SIDE * 0.6) + 2.0 * MARGIN;
    let mut body =
        format!("<text x='{MARGIN}' y='400' font-size='220'>{}</text>\n", escape::xml(&map.title));
    let top = legend(map, width, &mut body) + MARGIN;
    let height = top + map.size[1] * SIDE + MARGIN + FOOTER;

    let left = (width - map.size[0] * SIDE) / 2.0;
    body += &format!("<g transform='translate({left:.0} {top:.0})'>\n");
    map.strokes().iter().for_each(|stroke| paths(map, stroke, &mut body));
    let radius = (10.0 * map.dot_radius()).round();
    for (v, colour) in map.dots() {
        let [x, y] = on_grid(map.position(v), SIDE);
        let _ = writeln!(
            body,
            "<circle cx='{x}' cy='{y}' r='{radius}' fill='{colour}' stroke='#333' stroke-width='{}'/>",
            radius / 5.0
        );
    }
    map.marks.iter().for_each(|mark| disc(map, mark, width - left, &mut body));
    body += "</g>\n";
    footer(map, [width, height], &mut body);

    let [width, height] = [width, height].map(|side| (side / 10.0).ceil());
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' viewBox='0 0 {width}0 {height}0' \
         font-family='sans-serif' stroke-linecap='round' stroke-linejoin='round'>\n\
         <rect width='100%' height='100%' fill='white'/>\n{body}</svg>\n"
    )
}

/// Writes the legend under the title, in as many rows as it needs, and returns where it ends.
fn legend(map: &Map, width: f64, body: &mut String) -> f64 {
    let (mut x, mut y) = (MARGIN, TITLE);
    for (colour, text) in &map.legend {
        let room = 520.0 + LETTER * text.chars().count() as f64;
        if x > MARGIN && x + room > width {
            (x, y) = (MARGIN, y + LEGEND_ROW);
        }
        let _ = write!(
            body,
            "<rect x='{x}' y='{}' width='260' height='110' fill='{colour}'/>",
            y - 40.0
        );
        let _ = writeln!(
            body,
            "<text x='{}' y='{}' font-size='150'>{}</text>",
            x + 320.0,
            y + 70.0,
            escape::xml(text)
        );
        x += room;
    }
    y + LEGEND_ROW
}

fn paths(map: &Map, stroke: &Stroke, body: &mut String) {
    let (colour, width) = (stroke.colour, (10.0 * stroke.width).round());
    // XML readers refuse an attribute of many megabytes.
    for lines in stroke.lines.chunks(20_000) {
        let _ = write!(body, "<path fill='none' stroke='{colour}' stroke-width='{width}' d='");
        let mut pen = None;
        for shape in lines.iter().map(|&line| map.shape(line, SIDE)) {
            if pen.replace(shape[shape.len() - 1]) != Some(shape[0]) {
                let _ = write!(body, "M{} {}", shape[0][0], shape[0][1]);
            }
            for step in shape.windows(2) {
                let _ = write!(body, "l{} {}", step[1][0] - step[0][0], step[1][1] - step[0][1]);
            }
        }
        *body += "'/>\n";
    }
}

/// A snapped point is tied to its street. A text that would pass the `edge` stands to the left.
fn disc(map: &Map, mark: &Mark, edge: f64, body: &mut String) {
    let ([x, y], colour) = (on_grid(map.position(mark.vertex), SIDE), mark.colour);
    let radius = (10.0 * map.mark_radius()).round();
    let foot @ [x2, y2] = on_grid(map.foot(mark.vertex), SIDE);
    if foot != [x, y] {
        let _ = writeln!(body, "<path d='M{x} {y}L{x2} {y2}' stroke='#222' stroke-width='8'/>");
    }
    let _ = writeln!(
        body,
        "<circle cx='{x}' cy='{y}' r='{radius}' fill='{colour}' stroke='black' stroke-width='{}'/>",
        (radius / 3.0).round()
    );
    if !mark.text.is_empty() {
        let end = f64::from(x) + 90.0 + LETTER * mark.text.chars().count() as f64;
        let (side, anchor) = if end > edge { (-90, "end") } else { (90, "start") };
        let at = format!("x='{}' y='{}' text-anchor='{anchor}' font-size='140'", x + side, y + 45);
        let halo = "stroke='white' stroke-width='40' stroke-linejoin='round'";
        let _ = writeln!(
            body,
            "<text {at} {halo}>{0}</text><text {at}>{0}</text>",
            escape::xml(&mark.text)
        );
    }
}

/// The scale bar, of a round length up to a fifth of the map, and the credit.
fn footer(map: &Map, [width, height]: [f64; 2], body: &mut String) {
    let (most, y) = (map.ground / 5.0, (height - FOOTER).round());
    let power = 10f64.powf(most.log10().floor());
    let length =
        [5.0, 2.0].map(|digit| digit * power).into_iter().find(|&it| it <= most).unwrap_or(power);
    let label = match map.in_metres {
        true if length >= 1000.0 => format!("{} km", real(length / 1000.0)),
        true => format!("{} m", real(length)),
        false => format!("{} units", real(length)),
    };
    let bar = (length / map.ground * SIDE).round();
    // A map of one place has no scale.
    if map.size != [0.0; 2] {
        let _ = writeln!(
            body,
            "<g id='scale'><rect x='{MARGIN}' y='{}' width='{bar}' height='40'/>\
             <text x='{}' y='{y}' font-size='150'>{label}</text></g>",
            y - 70.0,
            MARGIN + bar + 80.0
        );
    }
    if let Some(credit) = map.credit {
        let x = (width - MARGIN).round();
        let _ = writeln!(
            body,
            "<text x='{x}' y='{y}' text-anchor='end' font-size='130' fill='#555'>{credit}</text>"
        );
    }
}
