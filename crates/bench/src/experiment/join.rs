//! The join of two collections, against that of two 3D R-trees (7.4 of the thesis).
//!
//! The thesis only modelled the R-trees. These are real, with its 36 stays to a node but packed full,
//! and are joined as it assumes: depth first, with the path from each root in memory.

use anyhow::Result;
use sest::estimate::Question;
use sest::{Method, Region, Tuning};
use sest_pager::{Durability, Meter, Options};
use sest_rtree::{Entry, RTree, Rect};
use sest_workload::Thesis;

use super::chart::Chart;
use super::forecast::Figure;
use super::trial::{Trial, generator, pages};
use super::{Suite, percent};
use crate::report::table::{Table, number};

const MOBILITIES: [f64; 5] = [0.02, 0.04, 0.06, 0.08, 0.1];
const METHODS: [Method; 3] = [Method::SestLOnline, Method::SestL, Method::I3Rtree];

pub fn run(suite: &mut Suite) -> Result<()> {
    let title = "Page reads for the join of two sets of 20,000 points (7.4)";
    let names = ["3D R-trees".into()].into_iter().chain(METHODS.map(|method| method.to_string()));
    let mut table = Table::new(title, ["Mobility".into()].into_iter().chain(names.clone()));
    let (mut workload, mut series) = (suite.workload(20_000), [const { Vec::new() }; 4]);
    for mobility in MOBILITIES {
        workload.mobility = mobility;
        let sets = [1, 2].map(|seed| generator(&workload).seed(seed));
        let trees = join_of_trees(sets, workload.instants as f32)?;
        let mut row = vec![percent(mobility), number(trees)];
        series[0].push(trees);
        for (method, series) in METHODS.into_iter().zip(&mut series[1..]) {
            let trial = |set| Trial::of(set, &workload, method, Tuning::new());
            let (a, b) = (trial(sets[0])?, trial(sets[1])?);
            let measured =
                pages(a.collection.join_with(&b.collection, 0.0, &Region::everywhere(), ..))?;
            let half = a.beside_model(suite, Some(Question::Join), measured / 2.0)?;
            row.push(Figure { measured, predicted: 2.0 * half.predicted }.to_string());
            series.push(measured);
        }
        table.row(row);
    }
    let mut chart = Chart::new(title, "Mobility, %", "Page reads");
    names.zip(&series).for_each(|(name, reads)| chart.add_over(name, &MOBILITIES, reads));
    let [online, default] =
        [1, 2].map(|at| percent(series[at].iter().sum::<f64>() / series[0].iter().sum::<f64>()));
    suite.compare(
        "The join's reads over those of 3D R-trees (7.4)",
        "20%",
        &format!("{online}; sest-l, {default}"),
    );
    suite.show(&table);
    suite.plot("join", &chart)
}

fn join_of_trees(sets: [Thesis; 2], instants: f32) -> Result<f64> {
    let folder = tempfile::tempdir()?;
    let options = Options::new().create(true).page_size(1024).durability(Durability::Relaxed);
    let pager = options.open(folder.path().join("trees"))?;
    let mut txn = pager.begin_write()?;
    let a = RTree::bulk_load(&mut txn, stays(sets[0], instants))?;
    let b = RTree::bulk_load(&mut txn, stays(sets[1], instants))?;
    txn.commit()?;
    let snapshot = pager.begin_read()?;
    let meter = Meter::new(&snapshot);
    a.join(&meter, &b, &meter, Rect::intersects).try_for_each(|pair| pair.map(drop))?;
    Ok(meter.counts().reads() as f64)
}

fn stays(set: Thesis, instants: f32) -> Vec<Entry<f32, u32, 3>> {
    let mut reports: Vec<_> = set.reports().collect();
    reports.sort_by_key(|report| report.object);
    let stay = |(at, report): (usize, &sest_workload::Report)| {
        let next = reports.get(at + 1).filter(|next| next.object == report.object);
        let (x, y, until) =
            (report.x as f32, report.y as f32, next.map_or(instants, |next| next.time as f32));
        Entry {
            rect: Rect { min: [x, y, report.time as f32], max: [x, y, until - 1.0] },
            value: report.object,
        }
    };
    reports.iter().enumerate().map(stay).collect()
}
