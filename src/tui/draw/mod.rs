//! Drawing. It reads the state, and changes only scroll positions.

mod dialog;
mod page;
mod table;

use super::app::{App, SCREENS};
use super::browser::Browser;
use super::dialogs::Dialog;
use super::keys;
use crate::report::text::fit;
use crate::report::{ascii, locale_is_utf8};
use crate::views::plot::Tone;
use crate::words::printable;
use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;
use unicode_width::UnicodeWidthStr;

const SMALLEST: (u16, u16) = (30, 8);

#[derive(Clone, Copy)]
pub struct Theme {
    pub colour: bool,
    pub ascii: bool,
}

impl Theme {
    pub fn from_environment() -> Self {
        Self { colour: std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()), ascii: !locale_is_utf8() }
    }

    /// Only the terminal's own text colour and colours that read on light and dark alike.
    fn tone(self, tone: Tone) -> Style {
        match tone {
            Tone::Faint => Style::new().dim(),
            Tone::Plain => Style::new(),
            Tone::Low => Style::new().fg(Color::Green),
            Tone::Accent => Style::new().fg(Color::Cyan),
            Tone::Medium => Style::new().fg(Color::Yellow),
            Tone::High => Style::new().fg(Color::Red).bold(),
            Tone::Strong => Style::new().fg(Color::Magenta).bold(),
        }
    }

    /// The last pass over a frame takes out what the terminal cannot show.
    fn finish(self, buffer: &mut Buffer) {
        for cell in &mut buffer.content {
            if !self.colour {
                cell.set_fg(Color::Reset);
            }
            if let Some(symbol) = cell.symbol().chars().next().filter(|_| self.ascii && !cell.symbol().is_ascii()) {
                cell.set_char(ascii(symbol));
            }
        }
    }
}

fn wrapped(text: &str, width: u16) -> Vec<String> {
    textwrap::wrap(&printable(text), usize::from(width).max(1)).into_iter().map(String::from).collect()
}

/// Wrapped text cut to a number of lines.
fn brief(text: &str, width: u16, most: usize) -> Vec<String> {
    let mut lines = wrapped(text, width);
    if lines.len() > most {
        let rest = lines.split_off(most - 1).join(" ");
        lines.push(fit(&rest, width.into()));
    }
    lines
}

fn lines(buffer: &mut Buffer, area: Rect, lines: &[String], style: Style) {
    for (line, row) in lines.iter().zip(area.rows()) {
        buffer.set_stringn(row.x, row.y, line, row.width.into(), style);
    }
}

fn indented(area: Rect) -> Rect {
    area.inner(ratatui::layout::Margin::new(1, 0))
}

fn too_small(frame: &mut Frame) -> bool {
    let area = frame.area();
    let small = area.width < SMALLEST.0 || area.height < SMALLEST.1;
    if small {
        lines(frame.buffer_mut(), area, &wrapped("The window is too small. q quits.", area.width), Style::new());
    }
    small
}

/// A browser with no workbench round it.
pub fn alone(frame: &mut Frame, browser: &mut Browser, theme: Theme) {
    if !too_small(frame) {
        let area = frame.area();
        page::document(frame.buffer_mut(), area, browser, theme);
    }
    theme.finish(frame.buffer_mut());
}

pub fn app(frame: &mut Frame, app: &mut App) {
    if too_small(frame) {
        return;
    }
    let (theme, area) = (app.theme, frame.area());
    let [screens, tabs, body, footer] =
        Layout::vertical([Constraint::Length(1), Constraint::Length(1), Constraint::Fill(1), Constraint::Length(1)])
            .areas(area);
    let names: Vec<String> = SCREENS.iter().zip(1..).map(|((_, name), number)| format!("{number} {name}")).collect();
    strip(&names, app.screen, screens.width).render(screens, frame.buffer_mut());
    let file = app.file.file_name().unwrap_or_default().to_string_lossy();
    let mode = if app.read_only { " · read-only" } else { "" };
    let place =
        if area.width >= 110 { format!("{file} · {}{mode}", app.scenario) } else { format!("{}{mode}", app.scenario) };
    let place = fit(&place, usize::from(area.width) / 3);
    let [tabs, corner] =
        Layout::horizontal([Constraint::Fill(1), Constraint::Length(place.width() as u16 + 2)]).areas(tabs);
    Line::from(format!(" {place}")).bold().render(corner, frame.buffer_mut());
    let browser = app.browser();
    strip(&browser.document.tabs(), browser.focus.tab, tabs.width).render(tabs, frame.buffer_mut());
    page::document(frame.buffer_mut(), body, browser, theme);
    self::footer(frame.buffer_mut(), footer, app);
    if let Some(dialog) = &mut app.dialog {
        dialog::draw(frame, body, dialog);
    }
    theme.finish(frame.buffer_mut());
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
    let own = app.jobs.0.iter().map(|job| (job.engine, &job.progress));
    let stored = app.listing.runs.iter().filter_map(|(run, _)| Some((run.request.engine, run.progress.as_ref()?)));
    let (engine, progress) = own.clone().chain(stored.clone()).next()?;
    let (filled, others) = ((progress.fraction.clamp(0.0, 1.0) * 5.0) as usize, own.count().max(stored.count()) - 1);
    let others = if others > 0 { format!(" +{others}") } else { String::new() };
    let bar = format!("{}{}", "▰".repeat(filled), "▱".repeat(5 - filled));
    Some(format!("{} {bar} {:.0} %{others}  x cancel · {}", engine.word(), progress.fraction * 100.0, progress.message))
}

fn footer(buffer: &mut Buffer, area: Rect, app: &mut App) {
    const ALWAYS: &str = "? help  q quit";
    let (context, progress, finding) = (app.context(), progress(app), matches!(app.dialog, Some(Dialog::Find)));
    let (status, busy, over) = (app.status.clone(), app.pending > 0, app.overlay.is_some());
    let browser = app.browser();
    let mut hints = Vec::new();
    hints.extend((over || browser.focus.detail.is_some()).then(|| "Esc back".to_string()));
    hints.extend(browser.document.steps(browser.focus.tab).map(|steps| format!("←→ {}", steps.noun)));
    let opens = browser.selected().is_some_and(|(_, row)| row.link.is_some())
        || browser.document.opens(&browser.focus).is_some();
    hints.extend(
        (opens || matches!(context, keys::Context::Runs | keys::Context::Scenarios)).then(|| "Enter open".into()),
    );
    hints.extend((browser.document.tabs().len() > 1).then(|| "[ ] view".into()));
    hints.extend(browser.document.hint(browser.focus.tab).map(String::from));
    let on_picture = matches!(browser.page.panels().nth(browser.active), Some(crate::views::page::Panel::Plot(_)));
    hints.extend(on_picture.then(|| "+ - 0 zoom  H J K L pan".into()));
    let edits_nothing = context == keys::Context::Network
        && browser.page.panels().any(|panel| !matches!(panel, crate::views::page::Panel::Table(_)));
    hints.extend(
        keys::bindings(context)
            .filter(|_| !edits_nothing)
            .filter(|binding| !binding.hint.is_empty())
            .map(|binding| format!("{} {}", binding.label, binding.hint)),
    );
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
