//! One bad day as a train graph, planned against run.

use crate::error::Result;
use crate::methods::punctuality::check::lateness;
use crate::methods::punctuality::day::{Day, Runner};
use crate::methods::punctuality::results::{BAD_DAY, SampleDay, Summary};
use crate::page::document::Focus;
use crate::page::panels::Page;
use crate::page::plot::Tone;
use crate::page::train_graph::TrainGraph;
use crate::railway::network::Network;
use crate::railway::time::Seconds;
use crate::railway::timetable::{Call, Train};
use crate::tables::results::Results;
use crate::words::count;

/// The trains to choose among.
const MOST_CHOICES: usize = 200;

pub struct BadDay {
    sample: SampleDay,
    counted: u32,
    /// Each as planned and as run.
    trains: Vec<[Train; 2]>,
    /// The counted ones, with those that lost most to others first, each with what it would have had alone.
    choices: Vec<(usize, Seconds)>,
}

fn late_at_end([planned, run]: &[Train; 2]) -> Seconds {
    let last = planned.calls.len() - 1;
    run.calls[last].arrival - planned.calls[last].arrival
}

impl BadDay {
    pub fn new(day: &Day, results: &Results) -> Result<Option<Self>> {
        let sample = results.all::<SampleDay>()?.into_iter().find(|own| own.kind == BAD_DAY);
        let Some((sample, summary)) = sample.zip(results.first::<Summary>()?) else { return Ok(None) };
        let Some(late) = lateness(day, &results.all()?, sample.day) else { return Ok(None) };
        let both = |(runner, late): (&Runner, Vec<[i32; 2]>)| {
            let run = |(call, late): (&Call, [i32; 2])| Call {
                node: call.node,
                arrival: call.arrival + Seconds(late[0].into()),
                departure: call.departure + Seconds(late[1].into()),
            };
            [
                runner.train.clone(),
                Train { calls: runner.train.calls.iter().zip(late).map(run).collect(), ..runner.train.clone() },
            ]
        };
        let trains: Vec<[Train; 2]> = day.runners.iter().zip(late).map(both).collect();
        let luck = crate::methods::punctuality::draws::Luck::of(summary.seed.into(), sample.day);
        let mut choices: Vec<(usize, Seconds)> =
            day.counted().map(|(id, runner)| (id.into(), Seconds(day.alone(runner, luck).into()))).collect();
        choices.sort_by_key(|&(at, alone)| (alone - late_at_end(&trains[at]), -alone));
        let mut names = rustc_hash::FxHashSet::default();
        choices.retain(|&(at, _)| names.len() < MOST_CHOICES && names.insert(&trains[at][0].name));
        Ok(Some(Self { sample, counted: summary.trains, trains, choices }))
    }

    pub fn page(&self, network: &Network, focus: &Focus) -> Page {
        let name = |at: usize| &*self.trains[at][0].name;
        let &(chosen, alone) =
            self.choices.iter().find(|own| Some(name(own.0)) == focus.chosen.as_deref()).unwrap_or(&self.choices[0]);
        let [planned, run] = &self.trains[chosen];
        let title = format!("A bad day, with {} of {} punctual", self.sample.punctual, count(self.counted, "train"));
        let window = (planned.start() - Seconds::HOUR, run.end() + Seconds::minutes(30));
        let mut graph =
            TrainGraph::new(title, network, planned.calls.iter().map(|call| call.node), window, None, Some(run));
        for (at, [planned, run]) in self.trains.iter().enumerate() {
            graph.add(planned, if at == chosen { Tone::Accent } else { Tone::Faint });
            if at != chosen {
                graph.add(run, Tone::Plain);
            }
        }
        let mut plot = graph.finish();
        plot.legend = vec![
            (Tone::Strong, "selected"),
            (Tone::Accent, "its plan"),
            (Tone::Plain, "run"),
            (Tone::Faint, "planned"),
        ];
        plot.key = "";
        plot.choices = self.choices.iter().map(|own| name(own.0).into()).collect();
        let late = late_at_end(&self.trains[chosen]);
        Page::of(plot).caption(format!(
            "{} ends {late} late, and would be {alone} late alone. One day in twenty is worse.",
            run.name
        ))
    }
}
