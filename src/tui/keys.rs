//! Keys and the actions that they name. One list gives the bindings, the hint bar and the help.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    Screen(usize),
    Up,
    Down,
    Left,
    Right,
    PageUp,
    PageDown,
    First,
    Last,
    NextPane,
    PreviousPane,
    NextTab,
    PreviousTab,
    NextColumn,
    PreviousColumn,
    Open,
    Back,
    Find,
    Sort,
    Copy,
    Enlarge,
    Alternative,
    ZoomIn,
    ZoomOut,
    Whole,
    Pan(i8, i8),
    Run,
    Detach,
    Cancel,
    Import,
    Compare,
    Report,
    Verify,
    Rerun,
    AddToTable,
    Mark,
    Edit,
    AddRow,
    RemoveRow,
    Undo,
    Redo,
    AddRoute,
    CopyScenario,
    Rename,
    Annotate,
    Delete,
    Diff,
    Compress,
    Adopt,
    Help,
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Context {
    Network,
    Engine,
    Runs,
    Scenarios,
}

pub struct Binding {
    /// Each character does the action at the same place in `actions`.
    keys: &'static str,
    actions: &'static [Action],
    /// None for everywhere.
    contexts: &'static [Context],
    pub label: &'static str,
    pub help: &'static str,
    /// Its word in the hint bar, if it has a place there.
    pub hint: &'static str,
}

const fn bind(
    keys: &'static str,
    actions: &'static [Action],
    contexts: &'static [Context],
    [label, hint, help]: [&'static str; 3],
) -> Binding {
    Binding { keys, actions, contexts, label, help, hint }
}

use self::Action as A;
use self::Context::{Engine, Network, Runs, Scenarios};

static BINDINGS: &[Binding] = &[
    bind("e", &[A::Edit], &[Network], ["e", "edit", "edit the cell (Enter too)"]),
    bind("a", &[A::AddRow], &[Network], ["a", "add", "add a row"]),
    bind("A", &[A::AddToTable], &[Network], ["A", "", "add a row to any table, also one that is still empty"]),
    bind("d", &[A::RemoveRow], &[Network], ["d", "remove", "remove the row"]),
    bind("uU", &[A::Undo, A::Redo], &[Network], ["u U", "undo", "undo and redo an edit"]),
    bind("n", &[A::AddRoute], &[Network], ["n", "", "add a new route on the shortest path"]),
    bind("r", &[A::Run], &[Network], ["r", "", "work out the line capacities"]),
    bind("r", &[A::Run], &[Engine, Scenarios], ["r", "run", "start a run, on the marked scenarios if there are any"]),
    bind("D", &[A::Detach], &[Engine], ["D", "", "start a detached run, which outlives this terminal"]),
    bind("c", &[A::Compare], &[Engine], ["c", "compare", "compare this run with the base's, or the one before"]),
    bind("p", &[A::Compress], &[Engine], ["p", "", "compress this run's timetable"]),
    bind("m", &[A::Adopt], &[Engine], ["m", "", "sidings: make the chosen variant a scenario"]),
    bind("o", &[A::Alternative], &[Engine], ["o", "", "compression: show the original timetable, and back"]),
    bind(" ", &[A::Mark], &[Runs, Scenarios], ["Space", "mark", "mark or unmark the row"]),
    bind("c", &[A::Compare], &[Runs], ["c", "compare", "compare the marked runs"]),
    bind("v", &[A::Verify], &[Engine, Runs], ["v", "verify", "verify the run against its stored input"]),
    bind("V", &[A::Rerun], &[Engine, Runs], ["V", "", "verify, and also solve again and compare"]),
    bind("w", &[A::Report], &[Engine, Runs], ["w", "report", "write an HTML report"]),
    bind("c", &[A::CopyScenario], &[Scenarios], ["c", "copy", "copy the scenario and work in the copy"]),
    bind("n", &[A::Rename], &[Scenarios], ["n", "rename", "rename the scenario"]),
    bind("a", &[A::Annotate], &[Scenarios], ["a", "note", "annotate the scenario"]),
    bind("d", &[A::Delete], &[Scenarios], ["d", "delete", "delete the scenario; its runs stay"]),
    bind("=", &[A::Diff], &[Scenarios], ["=", "", "show how it differs from the one that you work in"]),
    bind("x", &[A::Cancel], &[], ["x", "", "cancel the running job and keep its best result"]),
    bind("i", &[A::Import], &[], ["i", "", "import a file into this scenario"]),
    bind("", &[], &[], ["1 to 8", "", "go to a screen"]),
    bind("[]", &[A::PreviousTab, A::NextTab], &[], ["[ ]", "", "previous and next view"]),
    bind("", &[], &[], ["Tab", "", "next pane"]),
    bind("kj", &[A::Up, A::Down], &[], ["↑ ↓ k j", "", "move by a row; PgUp and PgDn by a page"]),
    bind("gG", &[A::First, A::Last], &[], ["g G", "", "first and last row"]),
    bind("hl", &[A::Left, A::Right], &[], ["← → h l", "", "step through iterations, or else columns"]),
    bind(
        "<>,.",
        &[A::PreviousColumn, A::NextColumn, A::PreviousColumn, A::NextColumn],
        &[],
        ["< >", "", "previous and next column"],
    ),
    bind("", &[], &[], ["Enter Esc", "", "go deeper, and back"]),
    bind("/", &[A::Find], &[], ["/", "find", "show only the rows that hold a text"]),
    bind("s", &[A::Sort], &[], ["s", "", "sort by the underlined column: up, down, not at all"]),
    bind("y", &[A::Copy], &[], ["y", "", "copy the row to your clipboard"]),
    bind("z", &[A::Enlarge], &[], ["z", "", "give the pane the whole screen, and back"]),
    bind("+-0", &[A::ZoomIn, A::ZoomOut, A::Whole], &[], ["+ - 0", "", "zoom the picture in, out, and to the whole"]),
    bind("HLKJ", &[A::Pan(-1, 0), A::Pan(1, 0), A::Pan(0, -1), A::Pan(0, 1)], &[], ["H J K L", "", "pan the picture"]),
    bind("?", &[A::Help], &[], ["?", "", "this help"]),
    bind("q", &[A::Quit], &[], ["q", "", "quit"]),
];

pub fn bindings(context: Context) -> impl Iterator<Item = &'static Binding> {
    BINDINGS.iter().filter(move |binding| binding.contexts.is_empty() || binding.contexts.contains(&context))
}

pub fn action(key: KeyEvent, context: Context) -> Option<Action> {
    Some(match key.code {
        KeyCode::Char('c') if key.modifiers.contains(KeyModifiers::CONTROL) => A::Quit,
        KeyCode::Char(_) if key.modifiers.contains(KeyModifiers::CONTROL) => return None,
        KeyCode::Char(digit @ '1'..='8') => A::Screen(digit as usize - '1' as usize),
        KeyCode::Char(letter) => {
            return bindings(context).find_map(|binding| Some(binding.actions[binding.keys.find(letter)?]));
        }
        KeyCode::Up => A::Up,
        KeyCode::Down => A::Down,
        KeyCode::Left => A::Left,
        KeyCode::Right => A::Right,
        KeyCode::PageUp => A::PageUp,
        KeyCode::PageDown => A::PageDown,
        KeyCode::Home => A::First,
        KeyCode::End => A::Last,
        KeyCode::Tab => A::NextPane,
        KeyCode::BackTab => A::PreviousPane,
        KeyCode::Enter => A::Open,
        KeyCode::Esc => A::Back,
        _ => return None,
    })
}
