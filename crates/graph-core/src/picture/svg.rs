//! Pictures as SVG. `layout-rs` places the parts, and they are written here with no `id`, so that many
//! pictures can stand in one page.

use std::fmt::Write;

use indexmap::{IndexMap, IndexSet};
use layout::core::base::Orientation::TopToBottom;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point;
use layout::core::style::{LineStyleKind, StyleAttr};
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;

use super::{Kind, Picture, Vertex, visible};

/// A larger picture could not be read, and would take long to lay out.
const MAX_EDGES: usize = 120;
const MAX_NAME: usize = 32;

#[derive(Default)]
struct Canvas {
    content: String,
    /// The least and the greatest coordinates.
    bounds: Option<[f64; 4]>,
}

impl Canvas {
    fn include(&mut self, Point { x, y }: Point) {
        let [left, top, right, bottom] = self.bounds.unwrap_or([x, y, x, y]);
        self.bounds = Some([left.min(x), top.min(y), right.max(x), bottom.max(y)]);
    }

    fn text(&mut self, at: Point, text: &str, attributes: &str) {
        let text = html_escape::encode_text(text);
        _ = write!(
            self.content,
            r#"<text x="{:.0}" y="{:.0}" dy=".35em" stroke="none" {attributes}>{text}</text>"#,
            at.x, at.y
        );
    }

    fn arrowhead(&mut self, tip: Point, from: Point) {
        let degrees = (tip.y - from.y).atan2(tip.x - from.x).to_degrees();
        _ = write!(
            self.content,
            r##"<path d="M0 0l-9 -4v8z" fill="#333" transform="translate({:.0} {:.0}) rotate({degrees:.0})"/>"##,
            tip.x, tip.y
        );
    }
}

impl RenderBackend for Canvas {
    fn draw_rect(
        &mut self,
        corner: Point,
        size: Point,
        _: &StyleAttr,
        attributes: Option<String>,
        _: Option<ClipHandle>,
    ) {
        [corner, corner.add(size)].into_iter().for_each(|point| self.include(point));
        let (Point { x, y }, attributes) = (corner, attributes.unwrap_or_default());
        _ = write!(
            self.content,
            r#"<rect x="{x:.0}" y="{y:.0}" width="{:.0}" height="{:.0}" {attributes}/>"#,
            size.x, size.y
        );
    }

    fn draw_circle(
        &mut self,
        centre: Point,
        size: Point,
        _: &StyleAttr,
        attributes: Option<String>,
    ) {
        let (radii, attributes) = (size.scale(0.5), attributes.unwrap_or_default());
        [centre.sub(radii), centre.add(radii)].into_iter().for_each(|point| self.include(point));
        _ = write!(
            self.content,
            r#"<ellipse cx="{:.0}" cy="{:.0}" rx="{:.0}" ry="{:.0}" {attributes}/>"#,
            centre.x, centre.y, radii.x, radii.y
        );
    }

    fn draw_text(&mut self, at: Point, text: &str, _: &StyleAttr) {
        if !text.trim().is_empty() {
            self.text(at, text, r##"fill="#111""##);
        }
    }

    /// The path is its start with a control point, and then a control point with each further point.
    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        is_dashed: bool,
        (is_reversed, _): (bool, bool),
        _: &StyleAttr,
        number: Option<String>,
        _: &str,
    ) {
        let [first, .., last] = *path else { return };
        let pair = |point: Point| format!("{:.0} {:.0}", point.x, point.y);
        let mut outline = format!("M{}C{}", pair(first.0), pair(first.1));
        for (index, &(control, point)) in path.iter().enumerate().skip(1) {
            self.include(point);
            _ = write!(
                outline,
                "{}{} {}",
                if index == 1 { " " } else { "S" },
                pair(control),
                pair(point)
            );
        }
        _ = write!(
            self.content,
            r#"<path d="{outline}" fill="none"{}/>"#,
            if is_dashed { r#" stroke-dasharray="5 4""# } else { "" }
        );
        let ends = [first, (last.1, last.0)];
        let ((source, towards), (tip, from)) =
            (ends[usize::from(is_reversed)], ends[usize::from(!is_reversed)]);
        self.arrowhead(tip, from);
        if let Some(number) = number.filter(|number| !number.is_empty()) {
            let along = towards.sub(source).scale(1.0 / towards.distance_to(source).max(1.0));
            let beside = Point::new(along.y, -along.x)
                .scale((3.5 + 3.5 * number.len() as f64).copysign(along.x + 0.01));
            self.text(
                source.add(along.scale(10.0)).add(beside),
                &number,
                r##"fill="#1864ab" font-size="11""##,
            );
        }
    }

    // Only records have lines and clips, and none is drawn.
    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}

fn element(Vertex { text, kind, is_marked }: &Vertex) -> Element {
    let whole = visible(text);
    let name = whole
        .char_indices()
        .nth(MAX_NAME)
        .map_or(whole.clone(), |(end, _)| format!("{}…", &whole[..end]));
    let width: f64 = name.chars().map(|c| if c < '\u{2e80}' { 9.0 } else { 15.0 }).sum();
    let fill = if *is_marked { r##"class="marked" fill="#ffd43b""## } else { r##"fill="#fff""## };
    let (shape, size, attributes) = match kind {
        Kind::Internal => (ShapeKind::Circle(name), Point::new(width + 26.0, 34.0), fill),
        Kind::Sprout => (ShapeKind::Box(name), Point::new(width + 18.0, 26.0), fill),
        Kind::Note => {
            (ShapeKind::Box(name), Point::new(width, 20.0), r#"fill="none" stroke="none""#)
        }
    };
    let mut element =
        Element::create_with_properties(shape, StyleAttr::simple(), TopToBottom, size, attributes);
    element.pos = layout::core::geometry::Position::new(
        Point::zero(),
        size,
        Point::zero(),
        Point::new(36.0, 36.0),
    );
    element
}

impl Picture<'_> {
    /// The picture as SVG, on one line. One of more than 120 edges is cut, and says so.
    pub fn svg(&self) -> String {
        let ((vertices, edges), mut layout, mut canvas) =
            (self.parts(MAX_EDGES), VisualGraph::new(TopToBottom), Canvas::default());
        let handles: Vec<_> =
            vertices.iter().map(|vertex| layout.add_node(element(vertex))).collect();
        // Edges with the same ends would be drawn on top of each other, so they are one with all their numbers.
        let mut bundles = IndexMap::<_, Vec<String>>::new();
        for edge in edges {
            bundles
                .entry((edge.ends, edge.is_dashed))
                .or_default()
                .extend(edge.number.map(|number| number.to_string()));
        }
        let pairs: IndexSet<_> = bundles.keys().map(|key| key.0).collect();
        let (loops, others): (Vec<_>, Vec<_>) =
            bundles.into_iter().partition(|(([from, to], _), _)| from == to);
        for (([from, to], is_dashed), numbers) in others {
            let line_style = if is_dashed { LineStyleKind::Dashed } else { LineStyleKind::Normal };
            // An edge with a text gets a bend, which keeps it off one that runs the other way.
            let text = if from > to && pairs.contains(&[to, from]) { " " } else { "" };
            let arrow =
                Arrow { line_style, properties: Some(numbers.join(",")), ..Arrow::simple(text) };
            layout.add_edge(arrow, handles[from], handles[to]);
        }
        if !handles.is_empty() {
            layout.do_it(false, false, false, &mut canvas);
        }
        for (([vertex, _], is_dashed), numbers) in loops {
            let place = layout.pos(handles[vertex]);
            let at = |x, y| place.center().add(Point::new(place.size(false).x / 2.0 + x, y));
            let path = [(at(-3.0, 8.0), at(30.0, 26.0)), (at(30.0, -26.0), at(-3.0, -8.0))];
            canvas.draw_arrow(
                &path,
                is_dashed,
                (false, true),
                &StyleAttr::simple(),
                Some(numbers.join(",")),
                "",
            );
            canvas.include(at(24.0, 0.0));
        }
        let [left, top, right, bottom] = canvas.bounds.unwrap_or_default().map(f64::round);
        let (x, y, width, height) =
            (left - 16.0, top - 16.0, right - left + 32.0, bottom - top + 32.0);
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="{x} {y} {width} {height}" font-family="monospace" font-size="15" text-anchor="middle" stroke="#333" style="background:#fff">{}</svg>"##,
            canvas.content
        )
    }
}
