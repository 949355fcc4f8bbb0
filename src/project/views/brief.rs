//! Any run's answer in words: its method's own, with what the run's record adds.

use crate::control::Status;
use crate::methods::common::fact_to_check::FactToCheck;
use crate::methods::notes::{Note, NoteKind};
use crate::methods::outcome::Figure;
use crate::page::brief::{Brief, Suggestion};
use crate::page::document::Document;
use crate::project::run::Run;
use crate::words::count;

/// A brief names so many assumptions. The notes have all of them.
const ASSUMPTIONS_NAMED: usize = 2;

pub fn of(run: &Run, results: Option<&dyn Document>, facts: &[FactToCheck], main: Option<Figure>) -> Brief {
    let info = &run.info;
    let has_answer =
        info.passed_checker || !matches!(info.status, Status::Infeasible | Status::Stopped | Status::Failed);
    let mut brief = match results.and_then(Document::brief).filter(|_| has_answer) {
        Some(own) => own.clone(),
        None => {
            let why = info.progress.as_ref().map_or(&info.reason, |progress| &progress.message);
            Brief::new(info.method.question(), format!("There is no answer: {why}."))
        }
    };
    if info.status == Status::Stopped && has_answer {
        brief.answer += " It was stopped early, and this is its best.";
    }
    if info.alteration().is_some() {
        brief.answer.insert_str(0, "ALTERED since it was stored, so do not rely on this: ");
    }
    let helps =
        |fact: &&FactToCheck| fact.change != 0.0 && main.is_some_and(|main| main.more_is_better == (fact.change > 0.0));
    let tried = |fact: &FactToCheck| Suggestion {
        what: fact.fact.clone(),
        effect: Some(fact.effect.clone()),
        edits: fact.as_edits(),
    };
    let helpful: Vec<Suggestion> = facts.iter().filter(helps).map(tried).collect();
    brief.suggestions.retain(|own| helpful.iter().all(|other| other.what != own.what));
    for suggestion in &mut brief.suggestions {
        suggestion.effect = facts.iter().find(|fact| fact.fact == suggestion.what).map(|fact| fact.effect.clone());
    }
    brief.suggestions.splice(..0, helpful);
    if let Some(Suggestion { what, effect: Some(effect), .. }) = brief.suggestions.first() {
        brief.help = Some(format!("With {what}: {effect}."));
    }
    brief.assumes = assumptions(&run.notes);
    brief.with_single_stops()
}

fn assumptions(notes: &[Note]) -> Option<String> {
    let of_kind = |kind: NoteKind| notes.iter().filter(move |note| note.kind == kind);
    let gist = |note: &Note| note.text.split([':', '(']).next().unwrap_or_default().trim().to_string();
    let mut assumed: Vec<String> = of_kind(NoteKind::Assumed).map(gist).collect();
    let others = assumed.split_off(assumed.len().min(ASSUMPTIONS_NAMED)).len();
    let mut sentences = Vec::new();
    if !assumed.is_empty() {
        let others = if others > 0 { format!("; and {others} more") } else { String::new() };
        sentences.push(format!("Assumed: {}{others}.", assumed.join("; ")));
    }
    let warnings = of_kind(NoteKind::Warning).count();
    if warnings > 0 {
        sentences.push(format!("It has {}.", count(warnings, "warning")));
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}
