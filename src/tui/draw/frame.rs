//! The whole screen: the strips of screens and tabs, the page, and the hint bar.

use super::text::{indented, lines, wrapped};
use super::theme::Theme;
use super::{dialog, page};
use crate::page::panels::Panel;
use crate::page::render::text::fit;
use crate::tui::app::App;
use crate::tui::browser::Browser;
use crate::tui::dialog::Dialog;
use crate::words::printable;
use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;
use unicode_width::UnicodeWidthStr;

const SMALLEST: (u16, u16) = (30, 8);

fn too_small(frame: &mut Frame) -> bool {
    let area = frame.area();
    let small = area.width < SMALLEST.0 || area.height < SMALLEST.1;
    if small {
        lines(frame.buffer_mut(), area, &wrapped("The window is too small. q quits.", area.width), Style::new());
    }
    small
}

/// A browser with no workbench round it.
pub fn alone<C>(frame: &mut Frame, browser: &mut Browser, dialog: Option<&mut Dialog<C>>, theme: Theme) {
    if !too_small(frame) {
        let area = frame.area();
        let [body, footer] = Layout::vertical([Constraint::Fill(1), Constraint::Length(1)]).areas(area);
        page::document(frame.buffer_mut(), body, browser, theme);
        lines(frame.buffer_mut(), indented(footer), &["↑↓ choose  Enter go  q quit".into()], Style::new());
        if let Some(dialog) = dialog {
            dialog::draw(frame, body, dialog);
        }
    }
    theme.finish(frame.buffer_mut());
}

pub fn app(frame: &mut Frame, app: &mut App, theme: Theme) {
    if too_small(frame) {
        return;
    }
    let area = frame.area();
    let [screens, tabs, body, footer] =
        Layout::vertical([Constraint::Length(1), Constraint::Length(1), Constraint::Fill(1), Constraint::Length(1)])
            .areas(area);
    let names = screen_names(app, screens.width);
    strip(&names, app.current, screens.width).render(screens, frame.buffer_mut());
    let file = app.bench.file.file_name().unwrap_or_default().to_string_lossy();
    let mode = if app.bench.read_only { " · read-only" } else { "" };
    let place = if area.width >= 110 {
        format!("{file} · {}{mode}", app.bench.scenario)
    } else {
        format!("{}{mode}", app.bench.scenario)
    };
    let badge = app.screen().browser().document.badge();
    let place = match badge.filter(|_| area.width >= 60) {
        Some(badge) => format!("{badge} · {}", fit(&place, usize::from(area.width) / 5)),
        None => fit(&place, usize::from(area.width) / 3),
    };
    let [tabs, corner] =
        Layout::horizontal([Constraint::Fill(1), Constraint::Length(place.width() as u16 + 2)]).areas(tabs);
    Line::from(format!(" {place}")).bold().render(corner, frame.buffer_mut());
    let browser = app.screen().browser();
    strip(&browser.document.tabs(), browser.focus.tab, tabs.width).render(tabs, frame.buffer_mut());
    page::document(frame.buffer_mut(), body, browser, theme);
    self::footer(frame.buffer_mut(), footer, app);
    if let Some(dialog) = &mut app.bench.dialog {
        dialog::draw(frame, body, dialog);
    }
    theme.finish(frame.buffer_mut());
}

/// Where they do not all fit, the other screens' long names are cut short, so that every digit still shows.
fn screen_names(app: &App, width: u16) -> Vec<String> {
    let whole: usize = app.places.iter().map(|place| place.title.len() + 3).sum();
    let mut names = Vec::new();
    for (at, place) in app.places.iter().enumerate() {
        let start: String = place.title.chars().take(4).collect();
        names.push(match whole >= width.into() && at != app.current && place.title.len() > 7 {
            true => format!("{} {}.", place.digit, start.trim_end_matches(['a', 'e', 'i', 'o', 'u'])),
            false => format!("{} {}", place.digit, place.title),
        });
    }
    names
}

/// Names in a row, scrolled so that the current one shows. Brackets mark it where reverse video does not.
fn strip(names: &[String], current: usize, width: u16) -> Line<'static> {
    let mark = if current + 2 < names.len() { 2 } else { 1 };
    let needs =
        |first: usize| names.iter().take(current + 2).skip(first).map(|name| name.width() + 1).sum::<usize>() + mark;
    let first = (0..current).find(|&first| needs(first) <= width.into()).unwrap_or(current);
    let mut spans = Vec::new();
    for (at, name) in names.iter().enumerate().skip(first) {
        match at {
            _ if at == current => spans.push(Span::from(format!("[{}]", printable(name))).bold().reversed()),
            _ if at == first && first > 0 => spans.push(format!("…{}", printable(name)).into()),
            _ => spans.push(format!("{}{}", if at == current + 1 { "" } else { " " }, printable(name)).into()),
        }
    }
    if spans.iter().map(Span::width).sum::<usize>() > width.into() {
        while spans.len() > current - first + 1 && spans.iter().map(Span::width).sum::<usize>() + 2 > width.into() {
            spans.pop();
        }
        spans.push(" …".into());
    }
    spans.into()
}

fn progress(app: &App) -> Option<String> {
    let own = app.bench.jobs.0.iter().map(|job| (job.method, &job.progress));
    let stored = app.bench.listing.runs.iter().filter_map(|(run, _)| Some((run.method, run.progress.as_ref()?)));
    let (method, progress) = own.clone().chain(stored.clone()).next()?;
    let filled = (progress.fraction.clamp(0.0, 1.0) * 5.0) as usize;
    let others = own.count().max(stored.count()) - 1;
    let others = if others > 0 { format!(" +{others}") } else { String::new() };
    let bar = format!("{}{}", "▰".repeat(filled), "▱".repeat(5 - filled));
    Some(format!("{} {bar} {:.0} %{others}  x cancel · {}", method.name(), progress.fraction * 100.0, progress.message))
}

fn footer(buffer: &mut Buffer, area: Rect, app: &mut App) {
    const ALWAYS: &str = "? help  q quit";
    let progress = progress(app);
    let finding = app.finding;
    let own_hints = app.hints();
    let status = app.bench.status.clone();
    let tip = app.tour.tip();
    let busy = app.bench.pending > 0;
    let over = !app.overlays.is_empty();
    let browser = app.screen().browser();
    let mut hints = Vec::new();
    if over || browser.focus.detail.is_some() {
        hints.push("Esc back".to_string());
    }
    hints.extend(browser.document.steps(browser.focus.tab).map(|steps| format!("←→ {}", steps.noun)));
    let opens = browser.selected().is_some_and(|(_, row)| row.link.is_some())
        || browser.document.opens(&browser.focus).is_some();
    if browser.picture_with_choices().is_some() {
        hints.push("↑↓ train".into());
    }
    if opens {
        hints.push("Enter more".into());
    }
    if browser.document.tabs().len() > 1 {
        hints.push("[ ] view".into());
    }
    hints.extend(browser.document.hint(browser.focus.tab).map(String::from));
    let on_picture = matches!(browser.page.panels().nth(browser.active), Some(Panel::Plot(_)));
    hints.extend(own_hints);
    if on_picture {
        hints.push("+ - 0 zoom  H J K L pan".into());
    }
    let room = usize::from(area.width).saturating_sub(ALWAYS.len() + 4);
    while hints.join("  ").width() > room {
        hints.pop();
    }
    let (text, style) = match progress {
        _ if finding => {
            (format!("/{}_   Enter keeps the filter, Esc clears it", browser.filter()), Style::new().bold())
        }
        _ if !status.is_empty() => (status, Style::new().bold()),
        Some(progress) => (progress, Style::new().bold()),
        None if tip.is_some() => (tip.unwrap_or_default().into(), Style::new().bold()),
        None if busy => ("Working…".into(), Style::new()),
        None => (hints.join("  "), Style::new()),
    };
    let text = if text.width() <= room {
        format!("{}{}  {ALWAYS}", printable(&text), " ".repeat(room - text.width()))
    } else {
        fit(&text, usize::from(area.width) - 2)
    };
    lines(buffer, indented(area), &[text], style);
}
