//! What the sections share: the plan, a folder, the datasets and the other programs.

use std::cell::OnceCell;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, anyhow, ensure};
use sest_workload::{Fleet, Thesis};

use crate::checkout::repository;
use crate::dataset::Dataset;
use crate::engine::{Engine, duckdb, sqlite};
use crate::plan::{Plan, Section, Workload};
use crate::process::{build_sest, output};
use crate::report::table::{count, escaped};
use crate::scratch::Scratch;
use crate::system;

pub struct Bench {
    pub plan: Plan,
    pub scratch: Scratch,
    /// DuckDB's version, if it is needed and installed.
    duckdb: Option<String>,
    built_sest: OnceCell<PathBuf>,
}

impl Bench {
    pub fn new(plan: Plan) -> Result<Self> {
        let folder = plan.dir.clone().unwrap_or(repository().join("crates/bench/target/data"));
        let scratch = Scratch::new(&folder, plan.keep)?;
        let peers = [Engine::Duckdb, Engine::Parquet];
        let is_needed = peers.iter().any(|&peer| plan.wants(peer))
            && [Section::Import, Section::Sizes, Section::Measures].iter().any(|&it| plan.has(it));
        let duckdb = is_needed.then(duckdb::version).flatten();
        if is_needed && duckdb.is_none() {
            let missing = "DuckDB and Parquet need `python3 -m pip install duckdb`";
            ensure!(
                !plan.write_docs && !peers.iter().any(|peer| plan.engines.contains(peer)),
                missing
            );
            eprintln!("{missing}, and are left out");
        }
        Ok(Self { plan, scratch, duckdb, built_sest: OnceCell::new() })
    }

    /// Whether the engine is selected and installed.
    pub fn has(&self, engine: Engine) -> bool {
        self.plan.wants(engine) && (Engine::INDEXED.contains(&engine) || self.duckdb.is_some())
    }

    /// What the figures depend on, in words.
    pub fn conditions(&self) -> String {
        let Plan { scale, queries, passes, .. } = self.plan;
        let load = system::load_average()
            .map(|load| format!(", at a load average of {load:.1} before the run"));
        let duckdb = self.duckdb.as_ref().map(|version| format!(", DuckDB {}", escaped(version)));
        let reduced =
            (scale < 1.0).then(|| format!("\n**The workloads are reduced: `--scale {scale}`.**"));
        format!(
            "Measured on {}{}.\nSQLite {}{}. Queries of each kind: {}. Passes: {passes}.{}\n",
            system::hardware(),
            load.unwrap_or_default(),
            sqlite::version(),
            duckdb.unwrap_or_default(),
            count(queries.get() as u64),
            reduced.unwrap_or_default(),
        )
    }

    /// `sest`, with its subcommand.
    pub fn sest(&self, subcommand: &str) -> Result<Command> {
        let mut command = match self.plan.sest.as_ref().or(self.built_sest.get()) {
            Some(path) => Command::new(path),
            None => build_sest().map(|path| Command::new(self.built_sest.get_or_init(|| path)))?,
        };
        command.arg(subcommand);
        Ok(command)
    }

    /// `sest slice`, at a tick that is a whole second.
    pub fn slice(&self, database: &Path, bbox: [f64; 4], at: i64) -> Result<Command> {
        let (mut slice, bbox) = (self.sest("slice")?, bbox.map(|edge| edge.to_string()).join(","));
        slice.arg(database).args(["--bbox", &bbox, "--at", &(at / 1_000_000).to_string()]);
        Ok(slice)
    }

    pub fn generate(&self, workload: Workload) -> Dataset {
        let (objects, queries) = (self.plan.objects(workload), self.plan.queries.get());
        match workload {
            Workload::Thesis => Dataset::thesis(Thesis::new().objects(objects), queries),
            Workload::Fleet => Dataset::fleet(Fleet::new().objects(objects), queries),
        }
    }

    /// The workload as a CSV file: on the disk, so that no timed sync waits for it.
    pub fn generate_csv(&self, workload: Workload, name: &str, flags: &[&str]) -> Result<PathBuf> {
        let path = self.scratch.fresh(name)?;
        let mut generate = self.sest("generate")?;
        generate.arg(format!("{workload:?}").to_lowercase()).args(flags);
        generate.args(["--objects", &self.plan.objects(workload).to_string()]);
        output(generate.arg("--output").arg(&path))?;
        File::options().append(true).open(&path)?.sync_all()?;
        Ok(path)
    }

    /// A user's file as a database: itself, or what `sest import` makes of it with these flags.
    pub fn imported(&self, file: &Path, flags: &[&str]) -> Result<PathBuf> {
        if file.extension().is_some_and(|extension| extension == "sest") {
            return Ok(file.into());
        }
        let (database, mut import) = (self.scratch.fresh("given.sest")?, self.sest("import")?);
        import.args(flags).arg("--").args([&database, file]);
        let way_out = "If it needs flags, run `sest import` with them and give the .sest file.";
        output(&mut import).map_err(|error| anyhow!("{error:#}\n{way_out}"))?;
        Ok(database)
    }

    /// A user's file: a database, or what `sest import` reads.
    pub fn read(&self, file: &Path) -> Result<Dataset> {
        let name = file.file_name().unwrap_or(file.as_os_str()).to_string_lossy();
        let database = self.imported(file, &["--keep", "none"]);
        let read =
            database.and_then(|it| Dataset::read(name.to_string(), &it, self.plan.queries.get()));
        read.with_context(|| format!("cannot measure {file:?}"))
    }
}
