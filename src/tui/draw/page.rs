//! A document's headline and page: sharing the room between panels, and drawing pictures and text.

use super::table;
use super::text::{brief, indented, lines, wrapped};
use super::theme::Theme;
use crate::page::panels::{Page, Panel};
use crate::page::plot::{Plot, Scale};
use crate::page::render::canvas::{Canvas, swatch};
use crate::page::render::text::fit;
use crate::tui::browser::Browser;
use crate::tui::pane::Pane;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Widget};

pub fn document(buffer: &mut Buffer, area: Rect, browser: &mut Browser, theme: Theme) {
    let width = indented(area).width;
    let opening = opening(browser, width, area.height);
    let [top, body] = Layout::vertical([Constraint::Length(opening.len() as u16), Constraint::Fill(1)]).areas(area);
    for ((line, style), row) in opening.into_iter().zip(indented(top).rows()) {
        lines(buffer, row, &[line], style);
    }
    let Browser { page, panes, active, enlarged, .. } = browser;
    let several = panes.len() > 1;
    let bands = bands_for(page, body.width);
    let caption = page
        .caption
        .as_ref()
        .map(|caption| brief(caption, width, if area.height < 30 { 3 } else { 4 }))
        .unwrap_or_default();
    // Too little room for every panel leaves it all to the one in use.
    if *enlarged || usize::from(body.height) < bands.len() * 4 + caption.len() {
        return page
            .panels()
            .zip(panes)
            .skip(*active)
            .take(1)
            .for_each(|(own, pane)| panel(buffer, body, own, pane, (true, several), theme));
    }
    let heights = band_heights(&bands, body.width, body.height - caption.len() as u16);
    let mut y = body.y;
    let mut panes = panes.iter_mut().enumerate();
    for (at, (band, height)) in bands.iter().zip(heights).enumerate() {
        let areas = Layout::horizontal(widths(band, body.width)).split(Rect { y, height, ..body });
        for ((own, &area), (index, pane)) in band.iter().zip(areas.iter()).zip(&mut panes) {
            panel(buffer, area, own, pane, (index == *active, several), theme);
        }
        y += height;
        if at == 0 {
            lines(buffer, indented(Rect { y, height: caption.len() as u16, ..body }), &caption, Style::new());
            y += caption.len() as u16;
        }
    }
}

/// The answer on every view. The first view also says what limits it, what would help, and what it assumes.
fn opening(browser: &Browser, width: u16, height: u16) -> Vec<(String, Style)> {
    let styled =
        |text: &str, most: usize, style: Style| brief(text, width, most).into_iter().map(move |line| (line, style));
    let Some(own) = browser.document.brief() else {
        return styled(&browser.document.headline(), 3, Style::new().bold()).collect();
    };
    let is_first = browser.focus.tab == 0 && browser.focus.detail.is_none() && !browser.enlarged && height > 16;
    let mut lines: Vec<_> = styled(&own.answer, if is_first { 4 } else { 2 }, Style::new().bold()).collect();
    if is_first {
        let mut findings: Vec<&str> = own.limit.iter().map(|limit| limit.sentence.as_str()).collect();
        findings.extend(own.help.as_deref());
        if !findings.is_empty() {
            lines.extend(styled(&findings.join(" "), 3, Style::new()));
        }
        if let Some(assumes) = &own.assumes {
            lines.extend(styled(assumes, if height < 30 { 1 } else { 2 }, Style::new()));
        }
    }
    lines
}

/// A picture with names at its side has no room beside a table on a narrow screen, and goes below it.
fn bands_for(page: &Page, width: u16) -> Vec<&[Panel]> {
    const ROOM_FOR_BOTH: u16 = 120;
    let has_names = |panel: &Panel| matches!(panel, Panel::Plot(plot) if matches!(plot.y.scale, Scale::Named(_) | Scale::Stations(_)));
    let mut bands = Vec::new();
    for band in &page.bands {
        match width < ROOM_FOR_BOTH && band.iter().any(has_names) {
            true => bands.extend(band.chunks(1)),
            false => bands.push(&band[..]),
        }
    }
    bands
}

/// Bands that need little take just that, and the others share the rest, pictures a little more of it.
fn band_heights(bands: &[&[Panel]], width: u16, room: u16) -> Vec<u16> {
    let has_picture = |band: &[Panel]| band.iter().any(|panel| matches!(panel, Panel::Plot(_)));
    let needs = |panel: &Panel| match panel {
        Panel::Table(table) => table.len.clamp(1, 1000) + 3,
        Panel::Text(_, paragraphs) => paragraph_lines(paragraphs, width.saturating_sub(4)).len() + 2,
        Panel::Aside(text) => wrapped(text, width.saturating_sub(4)).len() + 2,
        Panel::Plot(_) => 1000,
    };
    let needs: Vec<usize> = bands.iter().map(|band| band.iter().map(needs).max().unwrap_or(0)).collect();
    let weights: Vec<usize> = bands.iter().map(|band| if has_picture(band) { 6 } else { 5 }).collect();
    let mut order: Vec<usize> = (0..bands.len()).collect();
    order.sort_by_key(|&at| (has_picture(bands[at]), needs[at]));
    let mut heights = vec![0; bands.len()];
    let mut room = usize::from(room);
    let mut weight = weights.iter().sum::<usize>();
    for (rank, at) in order.into_iter().enumerate() {
        let height = if rank + 1 == bands.len() { room } else { needs[at].min((room * weights[at]).div_ceil(weight)) };
        heights[at] = height as u16;
        room -= height;
        weight -= weights[at];
    }
    heights
}

fn widths(band: &[Panel], room: u16) -> Vec<Constraint> {
    let with_picture = band.iter().any(|panel| matches!(panel, Panel::Plot(_)));
    let width = |panel: &Panel| match panel {
        Panel::Table(own) if with_picture => Constraint::Length(table::natural_width(own).min(room * 3 / 5)),
        Panel::Table(own) => Constraint::Fill(table::natural_width(own)),
        _ => Constraint::Fill(40),
    };
    band.iter().map(width).collect()
}

fn paragraph_lines(paragraphs: &[String], width: u16) -> Vec<String> {
    paragraphs.iter().map(|text| wrapped(text, width)).collect::<Vec<_>>().join(&String::new())
}

fn panel(
    buffer: &mut Buffer,
    area: Rect,
    panel: &Panel,
    pane: &mut Pane,
    (active, several): (bool, bool),
    theme: Theme,
) {
    let marked = active && several;
    let title = fit(panel.title(), usize::from(area.width).saturating_sub(6));
    let title =
        Line::from(if title.is_empty() { title } else { format!("{}{title} ", if marked { "▶ " } else { " " }) });
    let mut block = Block::bordered()
        .border_type(if marked { BorderType::Thick } else { BorderType::Plain })
        .title(if active { title.bold() } else { title });
    let inner = block.inner(area);
    pane.width = inner.width.into();
    pane.height = usize::from(inner.height).saturating_sub(1);
    match panel {
        Panel::Table(own) => {
            block = block.title_bottom(Line::from(table::draw(buffer, inner, own, pane, active)).right_aligned())
        }
        Panel::Plot(plot) => block = block.title_bottom(picture(buffer, inner, plot, pane, theme)),
        Panel::Aside(text) => lines(buffer, indented(inner), &wrapped(text, indented(inner).width), Style::new()),
        Panel::Text(_, paragraphs) => {
            let all = paragraph_lines(paragraphs, indented(inner).width);
            pane.row = pane.row.min(all.len().saturating_sub(inner.height.into()));
            lines(buffer, indented(inner), &all[pane.row..], Style::new());
            if all.len() > pane.row + usize::from(inner.height) {
                block = block.title_bottom(Line::from(" ↓ more ").right_aligned());
            }
        }
    }
    block.render(area, buffer);
}

/// Returns the legend.
fn picture(buffer: &mut Buffer, area: Rect, plot: &Plot, pane: &Pane, theme: Theme) -> Line<'static> {
    let (x, y) = pane.axes(plot);
    for (column, row, symbol, tone) in
        Canvas::draw(plot, x, y, (area.width.into(), area.height.into()), theme.ascii).cells()
    {
        buffer[(area.x + column as u16, area.y + row as u16)].set_char(symbol).set_style(theme.tone(tone));
    }
    let entry = |&(tone, meaning)| {
        [Span::styled(format!(" {}", swatch(tone, theme.ascii)), theme.tone(tone)), format!(" {meaning}").into()]
    };
    plot.legend
        .iter()
        .flat_map(entry)
        .chain((!plot.key.is_empty()).then(|| format!("  {}", plot.key).into()))
        .chain((!plot.legend.is_empty() || !plot.key.is_empty()).then(|| " ".into()))
        .collect()
}
