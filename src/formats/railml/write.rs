//! A timetable as railML 2.2, which most planning programs read.

use super::{BOUNDARY, OWN_NAMESPACE};
use crate::error::{Error, Result};
use crate::files::Replacement;
use crate::ids::{Name, with_ids};
use crate::railway::Railway;
use crate::railway::ids::{LinkId, NodeId};
use crate::railway::network::{Link, Node, NodeKind};
use crate::railway::time::Seconds;
use crate::railway::timetable::{Call, Train};
use crate::words::printable;
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesEnd, BytesStart, BytesText, Event};
use std::collections::BTreeSet;
use std::io::{self, BufWriter, Write};
use std::path::Path;

const DAILY: &str = "daily";

/// An attribute that is left out if it has no value.
type Attribute<'a> = (&'a str, Option<String>);

fn given(name: &str, value: impl ToString) -> Attribute<'_> {
    (name, Some(value.to_string()))
}

fn maybe(name: &str, value: Option<impl ToString>) -> Attribute<'_> {
    (name, value.map(|value| value.to_string()))
}

struct Document<'a, W: Write> {
    xml: Writer<W>,
    railway: &'a Railway,
    /// The types of train. A category's id is its place here.
    types: Vec<&'a Name>,
}

/// `credit` is whom the track is owed to.
pub fn write(path: &Path, railway: &Railway, credit: Option<&str>) -> Result<()> {
    if railway.timetable.trains.is_empty() {
        return Err(Error::input("there is no timetable to write as railML").help("name a run that has one with --run"));
    }
    let types: BTreeSet<&Name> = railway.timetable.trains.iter().filter_map(|train| type_of(railway, train)).collect();
    let save = |out: &mut (dyn Write + Send)| {
        let xml = Writer::new_with_indent(BufWriter::new(out), b'\t', 1);
        Document { xml, railway, types: types.into_iter().collect() }.whole(credit)
    };
    Replacement::write(path, save)?.put_in_place()
}

fn type_of<'a>(railway: &'a Railway, train: &Train) -> Option<&'a Name> {
    let route: usize = railway.network.route_ids.find(train.route.as_ref()?)?;
    railway.network.routes[route].train_type.as_ref()
}

fn point_id(node: NodeId) -> String {
    format!("ocp{}", node.0 + 1)
}

impl<W: Write> Document<'_, W> {
    fn start<'n>(name: &'n str, attributes: &[Attribute]) -> BytesStart<'n> {
        let mut start = BytesStart::new(name);
        for (name, value) in attributes {
            if let Some(value) = value {
                // XML 1.0 can hold neither these two nor control characters.
                start.push_attribute((*name, printable(value).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}").as_str()));
            }
        }
        start
    }

    fn empty(&mut self, name: &str, attributes: &[Attribute]) -> io::Result<()> {
        self.xml.write_event(Event::Empty(Self::start(name, attributes)))
    }

    fn around(
        &mut self,
        name: &str,
        attributes: &[Attribute],
        content: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        self.xml.write_event(Event::Start(Self::start(name, attributes)))?;
        content(self)?;
        self.xml.write_event(Event::End(BytesEnd::new(name)))
    }

    /// railML allows no empty list.
    fn list<T>(
        &mut self,
        name: &str,
        items: impl IntoIterator<Item = T>,
        mut each: impl FnMut(&mut Self, T) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut items = items.into_iter().peekable();
        if items.peek().is_none() {
            return Ok(());
        }
        self.around(name, &[], |own| items.try_for_each(|item| each(own, item)))
    }

    fn whole(mut self, credit: Option<&str>) -> io::Result<()> {
        self.xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
        let root = [
            given("version", "2.2"),
            given("xmlns", "http://www.railml.org/schemas/2013"),
            given("xmlns:dc", "http://purl.org/dc/elements/1.1/"),
            given("xmlns:railcap", OWN_NAMESPACE),
        ];
        let network = &self.railway.network;
        let period = maybe("railcap:periodSeconds", self.railway.timetable.period.map(|period| period.0));
        self.around("railml", &root, |own| {
            let about = [("dc:source", Some(concat!("railcap ", env!("CARGO_PKG_VERSION")))), ("dc:rights", credit)];
            own.list(
                "metadata",
                about.into_iter().filter_map(|(name, text)| Some((name, text?))),
                |own, (name, text)| own.xml.create_element(name).write_text_content(BytesText::new(text)).map(drop),
            )?;
            own.around("infrastructure", &[given("id", "infrastructure")], |own| {
                own.list("tracks", network.sections(), |own, (id, link)| own.tracks(id, link))?;
                own.list("operationControlPoints", with_ids(&network.nodes), |own, (id, node)| own.point(id, node))
            })?;
            own.around("timetable", &[given("id", "timetable"), period], Self::timetable)
        })?;
        let mut out = self.xml.into_inner();
        writeln!(out)?;
        out.flush()
    }

    fn tracks(&mut self, section: LinkId, link: &Link) -> io::Result<()> {
        let metres = (link.km.unwrap_or(0.0) * 1000.0).round();
        for track in 0..link.tracks {
            let id = format!("track{}_{}", section.0 / 2 + 1, track + 1);
            let direction = match (track + 1 == link.tracks, track % 2) {
                (true, 0) => "none",
                (_, 0) => "up",
                _ => "down",
            };
            let ends = [("trackBegin", 0.0, link.from), ("trackEnd", metres, link.to)];
            self.around(
                "track",
                &[given("id", &id), given("type", "mainTrack"), given("mainDir", direction)],
                |own| {
                    own.list("trackTopology", ends, |own, (end, place, node)| {
                        own.around(end, &[given("id", format!("{id}_{end}")), given("pos", place)], |own| {
                            own.empty("macroscopicNode", &[given("ocpRef", point_id(node))])
                        })
                    })
                },
            )?;
        }
        Ok(())
    }

    fn point(&mut self, id: NodeId, node: &Node) -> io::Result<()> {
        let kind = match node.kind {
            NodeKind::Station => "station",
            NodeKind::Halt => "stoppingPoint",
            NodeKind::Junction => "junction",
            NodeKind::Boundary => BOUNDARY,
        };
        self.around("ocp", &[given("id", point_id(id)), given("code", &node.id), given("name", node.label())], |own| {
            own.empty("propOperational", &[given("operationalType", kind), maybe("railcap:tracks", node.tracks)])?;
            node.position.map_or(Ok(()), |(lat, lon)| own.empty("geoCoord", &[given("coord", format!("{lat} {lon}"))]))
        })
    }

    fn timetable(&mut self) -> io::Result<()> {
        let trains = || self.railway.timetable.trains.iter().zip(1..);
        let (parts, whole) = (trains(), trains());
        self.around("operatingPeriods", &[], |own| {
            own.around("operatingPeriod", &[given("id", DAILY), given("name", DAILY)], |own| {
                own.empty("operatingDay", &[given("operatingCode", "1111111")])
            })
        })?;
        self.list("categories", self.types.clone().into_iter().enumerate(), |own, (at, name)| {
            own.empty("category", &[given("id", format!("category{at}")), given("code", name), given("name", name)])
        })?;
        self.list("trainParts", parts, |own, (train, number)| own.part(train, number))?;
        self.list("trains", whole, |own, (train, number)| {
            let head = [
                given("id", format!("train{number}")),
                given("type", "operational"),
                given("trainNumber", &train.name),
            ];
            own.around("train", &head, |own| {
                own.around("trainPartSequence", &[given("sequence", 1)], |own| {
                    own.empty("trainPartRef", &[given("ref", format!("part{number}")), given("position", 1)])
                })
            })
        })
    }

    fn part(&mut self, train: &Train, number: usize) -> io::Result<()> {
        let category = type_of(self.railway, train).and_then(|name| self.types.binary_search(&name).ok());
        let head = [
            given("id", format!("part{number}")),
            given("trainNumber", &train.name),
            maybe("line", train.route.as_ref()),
            maybe("categoryRef", category.map(|at| format!("category{at}"))),
            maybe("remarks", train.extra.then_some("extra train")),
            maybe("railcap:extra", train.extra.then_some(true)),
        ];
        self.around("trainPart", &head, |own| {
            own.empty("operatingPeriodRef", &[given("ref", DAILY)])?;
            own.list("ocpsTT", train.calls.iter().zip(1..), |own, (call, sequence)| {
                own.call(call, sequence, sequence == 1 || sequence == train.calls.len())
            })
        })
    }

    fn call(&mut self, call: &Call, sequence: usize, is_end: bool) -> io::Result<()> {
        let kind = if is_end || call.dwell() > Seconds::ZERO { "stop" } else { "pass" };
        let clock = |time: Seconds| time.modulo(Seconds::DAY).full_clock();
        let day = |time: Seconds| Some(time.0.div_euclid(Seconds::DAY.0)).filter(|&day| day != 0);
        let times = [
            given("scope", "scheduled"),
            given("arrival", clock(call.arrival)),
            maybe("arrivalDay", day(call.arrival)),
            given("departure", clock(call.departure)),
            maybe("departureDay", day(call.departure)),
        ];
        let head = [given("ocpRef", point_id(call.node)), given("sequence", sequence), given("ocpType", kind)];
        self.around("ocpTT", &head, |own| own.empty("times", &times))
    }
}
