//! Optima and bounds are right.

use std::cell::RefCell;
use std::fmt::Write;

use farness::{CoverOptions, Engine, EngineOptions, Error, Graph, PMedianOptions, Region};
use farness_engine::util::random::Random;
use farness_tests::cases::{self, for_random};
use farness_tests::oracle::{self, Matrix};
use farness_tests::{Case, Folder, data, devices, engine, farness, python};

use crate::keys;

/// The last makes costs too large for the solver's 64 bits, so that it has to round them.
const LENGTHS: &[&[i64]] = &[&[], &[0, 1, 5], &[3, 7, 11, 20, 31], &[1, 1 << 30, 1 << 58]];

/// A problem on a small graph, and the answers of trying every placement.
#[derive(Debug)]
struct Problem {
    matrix: Matrix,
    p: usize,
    fixed: Vec<u32>,
    candidates: Vec<u32>,
    clients: Vec<u32>,
    demands: Vec<u64>,
    radius: u128,
}

impl Problem {
    fn random(case: &Case, random: &mut Random) -> Self {
        let (n, matrix) = (case.n, oracle::distances(case));
        let mut list = |most: usize, otherwise: usize| {
            let count = if random.below(2) == 0 { 1 + random.index(most) } else { otherwise };
            random.sample(n, count)
        };
        let (fixed, candidates, clients) = (list(2, 0), list(n, n), list(n, n));
        let sites = candidates.iter().filter(|site| !fixed.contains(site)).count();
        let p = (fixed.len() + random.index(sites.min(4) + 1)).max(1);
        let choices = [&[1][..], &[0, 1, 2, 9], &[6, 60, 6_000_000]][random.index(3)];
        let mut demands: Vec<_> =
            clients.iter().map(|_| choices[random.index(choices.len())]).collect();
        demands[0] = choices[choices.len() - 1];
        let radius = matrix[random.index(n)][random.index(n)].unwrap_or(2).min(1 << 50);
        Self { matrix, p, fixed, candidates, clients, demands, radius }
    }

    fn distance(&self, centers: &[u32], v: u32) -> Option<u128> {
        centers.iter().filter_map(|&center| self.matrix[center as usize][v as usize]).min()
    }

    fn weighed(&self) -> impl Iterator<Item = (u32, u128)> {
        self.clients.iter().copied().zip(self.demands.iter().map(|&demand| demand.into()))
    }

    fn cost(&self, centers: &[u32]) -> Option<u128> {
        let served = self.weighed().filter(|client| client.1 > 0);
        served.map(|(v, demand)| Some(demand * self.distance(centers, v)?)).sum()
    }

    fn covers(&self, centers: &[u32], v: u32) -> bool {
        self.distance(centers, v).is_some_and(|distance| distance <= self.radius)
    }

    fn covered(&self, centers: &[u32]) -> u128 {
        self.weighed().filter(|client| self.covers(centers, client.0)).map(|client| client.1).sum()
    }

    /// Every placement of `p` centers.
    fn placements(&self, p: usize) -> Vec<Vec<u32>> {
        let mut all = vec![self.fixed.clone()];
        for &site in self.candidates.iter().filter(|site| !self.fixed.contains(site)) {
            let more = all.iter().filter(|it| it.len() < p).map(|it| [it, &[site][..]].concat());
            all.extend(more.collect::<Vec<_>>());
        }
        all.retain(|placement| placement.len() == p);
        all
    }

    fn centers(&self, regions: &[Region]) -> Vec<u32> {
        let centers: Vec<_> = regions.iter().map(|region| region.center).collect();
        assert!(centers.is_sorted_by(|a, b| a < b));
        assert!(self.fixed.iter().all(|site| centers.contains(site)));
        assert!(centers.iter().all(|it| self.candidates.contains(it) || self.fixed.contains(it)));
        centers
    }

    fn demand(&self) -> Option<Vec<f64>> {
        Some(self.demands.iter().map(|&demand| demand as f64).collect())
    }

    fn check_pmedian(&self, graph: &Graph, engine: &mut Engine) {
        let mut options = PMedianOptions::default();
        (options.p, options.fixed, options.demand) = (self.p, self.fixed.clone(), self.demand());
        options.candidates = Some(self.candidates.clone());
        options.clients = Some(self.clients.clone());
        let least = self.placements(self.p).iter().filter_map(|it| self.cost(it)).min();
        let found = match (engine.pmedian(graph, &options), least) {
            (Err(Error::Input(_)), None) => return,
            (found, _) => found.unwrap(),
        };
        let centers = self.centers(&found.regions);
        assert_eq!((centers.len(), self.cost(&centers)), (self.p, least), "{self:?}");
        assert_eq!(found.cost.to_string(), least.unwrap().to_string());
        assert!(found.optimal && found.lower_bound == found.cost, "{self:?}");
        let parts = found.regions.iter().map(|it| it.cost.to_string().parse::<u128>().ok());
        assert_eq!(parts.sum::<Option<u128>>(), least);
    }

    fn check_covers(&self, graph: &Graph, engine: &mut Engine) {
        let mut options = CoverOptions::default();
        (options.radius, options.fixed) = (self.radius as f64, self.fixed.clone());
        (options.demand, options.candidates) = (self.demand(), Some(self.candidates.clone()));
        options.clients = Some(self.clients.clone());
        let is_cover = |centers: &Vec<u32>| self.clients.iter().all(|&v| self.covers(centers, v));
        let fewest = (1..=self.matrix.len()).find(|&p| self.placements(p).iter().any(is_cover));
        match (engine.cover(graph, &options), fewest) {
            (Err(Error::Input(_)), None) => {}
            (found, _) => {
                let found = found.unwrap();
                assert!(found.optimal && is_cover(&self.centers(&found.regions)), "{self:?}");
                assert_eq!([Some(found.regions.len()), found.lower_bound], [fewest; 2], "{self:?}");
            }
        }

        options.p = Some(self.p);
        let most = self.placements(self.p).iter().map(|it| self.covered(it)).max().unwrap();
        let found = engine.cover(graph, &options).unwrap();
        let centers = self.centers(&found.regions);
        assert_eq!((centers.len(), self.covered(&centers)), (self.p, most), "{self:?}");
        assert_eq!(found.covered.to_string(), most.to_string());
        assert!(found.optimal && found.upper_bound == Some(found.covered), "{self:?}");
        assert!(self.clients.iter().all(|&v| found.covers(v) == self.covers(&centers, v)));
    }
}

fn check(case: &Case, engine: &mut Engine, problems: u64) {
    for seed in 0..problems {
        let problem = Problem::random(case, &mut Random::new(seed, case.edges.len() as u64));
        problem.check_pmedian(&case.graph(), engine);
        problem.check_covers(&case.graph(), engine);
    }
}

#[test]
fn random_problems_agree_with_brute_force() {
    let engine = RefCell::new(engine("cpu"));
    for_random(250, 13, LENGTHS, |case| check(case, &mut engine.borrow_mut(), 3));
}

#[test]
fn named_shapes_agree_with_brute_force_on_every_device() {
    let shapes = [cases::grid(4, 3), cases::cycle(11).directed(), cases::star(8), cases::path(12)];
    for device in devices(&["cpu", "wgpu", "cuda"]) {
        let (mut engine, problems) = (engine(device), if device == "cpu" { 8 } else { 1 });
        for shape in &shapes {
            check(shape, &mut engine, problems);
            check(&shape.clone().weighted(LENGTHS[2]), &mut engine, problems);
        }
    }
}

#[test]
fn a_gpu_alone_finds_the_distances() {
    for device in devices(&["wgpu", "cuda"]) {
        let job = "pmedian gen:grid,w=6,h=5,max-weight=9 -p 3 --device";
        let [on_gpu, on_cpu] = [device, "cpu"].map(|it| farness(job).args([it]).json());
        assert_eq!(keys(&on_gpu, "cost optimal"), keys(&on_cpu, "cost optimal"));
        assert!(on_gpu["run"]["workers"][0]["units"].as_u64().unwrap() > 0);
    }
}

/// With little memory, clients come in groups, and a cover's rows are generated.
#[test]
fn bounds_hold_where_not_every_client_is_listed() {
    let mut options = EngineOptions::default();
    (options.memory, options.devices) = (Some(200_000), "cpu".parse().unwrap());
    let (mut short, mut ample, mut gaps) = (Engine::new(&options).unwrap(), engine("cpu"), 0);
    for seed in 0..6 {
        let mut case = cases::grid(20, 14 + seed).weighted(LENGTHS[2]);
        if seed % 2 == 1 {
            // Ways there and back differ.
            let back: Vec<_> =
                case.edges.iter().map(|&(u, v, length)| (v, u, 40 - length)).collect();
            case.edges.extend(back);
            case = case.directed();
        }
        let (graph, mut random) = (case.graph(), Random::new(seed.into(), 0));
        let mut median = PMedianOptions::default();
        (median.p, median.fixed) = (3, random.sample(case.n, seed as usize % 3 / 2));
        median.demand = Some((0..case.n).map(|_| random.index(9) as f64).collect());
        let [rough, exact] =
            [&mut short, &mut ample].map(|it| it.pmedian(&graph, &median).unwrap());
        assert!(exact.optimal && rough.lower_bound <= exact.cost && exact.cost <= rough.cost);
        assert!(rough.lower_bound.to_f64() > 0.3 * exact.cost.to_f64());
        gaps += usize::from(!rough.optimal);

        let mut cover = CoverOptions::default();
        (cover.radius, cover.p, cover.demand) = (80.0, Some(2), median.demand);
        let [rough, exact] = [&mut short, &mut ample].map(|it| it.cover(&graph, &cover).unwrap());
        assert!(exact.optimal && rough.covered <= exact.covered);
        assert!(rough.upper_bound >= Some(exact.covered));
        cover.p = None;
        let [rough, exact] = [&mut short, &mut ample].map(|it| it.cover(&graph, &cover).unwrap());
        assert!(exact.optimal && rough.lower_bound <= exact.lower_bound);
        assert!(rough.regions.len() >= exact.regions.len());
    }
    assert!(gaps > 0, "the memory was not short");
}

/// Random costs with gaps obey no triangle inequality, and have weak relaxations: these must branch.
#[test]
fn random_tables_agree_with_highs() {
    let folder = Folder::default();
    for seed in 0..2 {
        let (mut random, mut table) =
            (Random::new(seed, 0), "site,client,cost,demand\n".to_owned());
        for client in 0..45 {
            let demand = 1 + random.index(20);
            for (rank, site) in random.sample(30, 16).into_iter().enumerate() {
                let cost = random.index(if rank == client % 16 { 30 } else { 100 });
                writeln!(table, "{site},{client},{cost},{demand}").unwrap();
            }
        }
        folder.write("costs.csv", table);
        for (job, words, key) in [
            ("pmedian", "pmedian -p 6", "cost"),
            ("most", "cover -p 6 --radius 30", "covered"),
            ("fewest", "cover --radius 30", "sites"),
        ] {
            let Some(mut highs) = python("scipy") else { return };
            highs.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/compare_highs.py"));
            let output =
                highs.arg(folder.path("costs.csv")).args([job, "6", "30"]).output().unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            let flags =
                "costs.csv --cost-table --columns site,client,cost --demand demand --verify";
            let found = farness(&format!("{words} {flags}")).within(&folder).json();
            let optimum = String::from_utf8(output.stdout).unwrap();
            assert_eq!(keys(&found, &format!("{key} optimal")), format!("{} true", optimum.trim()));
        }
    }
}

#[test]
fn optima_of_the_or_library_are_proven() {
    let Some(table) = data("location/medians.tsv") else { return };
    let table = std::fs::read_to_string(table).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split('\t').collect()).collect();
    for row in &rows[1..=25] {
        let found = farness("pmedian --device cpu").args(data(row[0])).json();
        assert_eq!(keys(&found, "cost optimal"), format!("{} true", row[2]), "{}", row[0]);
    }
}
