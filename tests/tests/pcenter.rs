//! `pcenter`: both methods against brute force, then as a user runs them.

use std::cell::RefCell;
use std::time::Duration;

use farness::{Engine, Error, PCenter, PCenterMethod, PCenterOptions};
use farness_engine::util::random::Random;
use farness_tests::cases::{self, for_random};
use farness_tests::oracle::{self, Matrix};
use farness_tests::{Case, Folder, data, devices, engine, farness, rank_counts};
use serde_json::{Value, json};

const LENGTHS: &[&[i64]] = &[&[], &[0, 1, 5], &[3, 7, 11, 20, 31], &[1, 1 << 30, 1 << 55]];
const PATH: &str = "0 1\n1 2\n2 3\n3 4\n4 5\n";

fn or_all(list: &Option<Vec<u32>>, n: usize) -> Vec<u32> {
    list.clone().unwrap_or_else(|| (0..n as u32).collect())
}

fn nearest(matrix: &Matrix, centers: &[u32], v: u32) -> Option<u128> {
    centers.iter().filter_map(|&center| matrix[center as usize][v as usize]).min()
}

fn radius(matrix: &Matrix, centers: &[u32], clients: &[u32]) -> Option<u128> {
    clients.iter().try_fold(0, |most, &v| Some(nearest(matrix, centers, v)?.max(most)))
}

/// Whether `more` of `sites` bring all `clients` within `limit`: some site must serve the first.
fn can_serve(matrix: &Matrix, sites: &[u32], clients: &[u32], more: usize, limit: u128) -> bool {
    let serves = |site: u32, v: u32| nearest(matrix, &[site], v).is_some_and(|far| far <= limit);
    let Some(&first) = clients.first() else { return true };
    more > 0
        && sites.iter().filter(|&&site| serves(site, first)).any(|&site| {
            let rest: Vec<_> = clients.iter().copied().filter(|&v| !serves(site, v)).collect();
            can_serve(matrix, sites, &rest, more - 1, limit)
        })
}

/// Whether any placement has a radius of at most `limit`, by trying them all.
fn is_possible(matrix: &Matrix, options: &PCenterOptions, limit: u128) -> bool {
    let mut clients = or_all(&options.clients, matrix.len());
    clients.retain(|&v| nearest(matrix, &options.fixed, v).is_none_or(|far| far > limit));
    let sites = or_all(&options.candidates, matrix.len());
    can_serve(matrix, &sites, &clients, options.p - options.fixed.len(), limit)
}

/// Options that use each list about half of the time.
fn random_options(n: usize, random: &mut Random) -> PCenterOptions {
    let mut list = |most: usize| {
        let count = 1 + random.index(most);
        (random.below(2) == 0).then(|| random.sample(n, count))
    };
    let mut options = PCenterOptions::default();
    (options.fixed, options.candidates) = (list(2).unwrap_or_default(), list(n));
    options.clients = list(n);
    let mut sites = or_all(&options.candidates, n);
    sites.retain(|site| !options.fixed.contains(site));
    options.p = (options.fixed.len() + random.index(sites.len().min(4) + 1)).max(1);
    (options.starts, options.seed) = (2, random.bits());
    options
}

fn assert_consistent(matrix: &Matrix, options: &PCenterOptions, found: &PCenter) {
    let centers: Vec<_> = found.regions.iter().map(|region| region.center).collect();
    let [sites, clients] = [&options.candidates, &options.clients].map(|l| or_all(l, matrix.len()));
    assert!(centers.len() == options.p && centers.is_sorted_by(|a, b| a < b), "{centers:?}");
    assert!(options.fixed.iter().all(|site| centers.contains(site)));
    assert!(centers.iter().all(|site| sites.contains(site) || options.fixed.contains(site)));
    let reported = Some(found.radius.units() as u128);
    assert_eq!(radius(matrix, &centers, &clients), reported);
    assert_eq!(nearest(matrix, &centers, found.worst_served), reported);
    for v in 0..matrix.len() as u32 {
        let assigned =
            found.assignment(v).map(|(region, far)| (centers[region], far.units() as u128));
        assert_eq!(assigned.map(|(_, far)| far), nearest(matrix, &centers, v));
        assert!(assigned.is_none_or(|(center, far)| nearest(matrix, &[center], v) == Some(far)));
    }
    for (place, region) in found.regions.iter().enumerate() {
        let mut own = clients.clone();
        own.retain(|&v| found.assignment(v).unwrap().0 == place);
        let expected = (own.len(), radius(matrix, &[region.center], &own));
        assert_eq!((region.clients, Some(region.radius.units() as u128)), expected);
    }
    let below = (found.lower_bound.units() as u128).checked_sub(1);
    assert!(below.is_none_or(|limit| !is_possible(matrix, options, limit)), "a false bound");
    assert_eq!(found.optimal, found.radius == found.lower_bound);
}

fn compare(engine: &mut Engine, case: &Case, mut options: PCenterOptions) {
    let matrix = oracle::distances(case);
    for method in [PCenterMethod::Exact, PCenterMethod::Voronoi] {
        options.method = method;
        match engine.pcenter(&case.graph(), &options) {
            Ok(found) => {
                assert_consistent(&matrix, &options, &found);
                // A lone region is the whole component, so its 1-center is the optimum.
                if let (1, false, Some(less)) =
                    (options.p, case.directed, (found.radius.units() as u128).checked_sub(1))
                {
                    assert!(!is_possible(&matrix, &options, less), "{options:?}");
                }
                assert!(found.optimal || method == PCenterMethod::Voronoi, "{options:?}");
            }
            Err(Error::Input(_)) => assert!(!is_possible(&matrix, &options, u128::MAX)),
            Err(error) => panic!("{error} on {} with {options:?}", case.name),
        }
    }
}

#[test]
fn both_methods_match_brute_force_with_every_option() {
    let engine = RefCell::new(engine("cpu"));
    let test = |case: &Case| {
        let mut random = Random::new(case.edges.len() as u64, case.n as u64);
        for _ in 0..4 {
            compare(&mut engine.borrow_mut(), case, random_options(case.n, &mut random));
        }
    };
    cases::weighted_shapes().iter().filter(|case| case.n <= 40).for_each(test);
    for_random(300, 24, LENGTHS, test);
}

/// Random graphs of small diameter have weak relaxations, which makes their proofs hard.
#[test]
fn hard_proofs_match_brute_force() {
    let mut engine = engine("cpu");
    for size in 0..8 {
        let ring = cases::cycle(50 + size);
        let mut case = cases::scattered(50 + size, 110 + 3 * u64::from(size));
        case.edges.extend(ring.edges);
        let mut options = PCenterOptions::default();
        options.p = 4 + size as usize % 2;
        compare(&mut engine, &case.weighted(&[10, 11, 13, 14, 17, 19, 23]), options);
    }
}

#[test]
fn a_seed_gives_the_same_placement_on_every_device() {
    let cpu = RefCell::new(engine("cpu"));
    for device in devices(&["wgpu", "cuda", "cpu,wgpu"]) {
        let other = RefCell::new(engine(device));
        let test = |case: &Case| {
            let mut options = random_options(case.n, &mut Random::new(case.edges.len() as u64, 0));
            options.method = PCenterMethod::Voronoi;
            let found = other.borrow_mut().pcenter(&case.graph(), &options).ok();
            options.full_repartition = true;
            assert_eq!(found, cpu.borrow_mut().pcenter(&case.graph(), &options).ok(), "{device}");
        };
        test(&cases::star(600).weighted(&[1, 2, 1 << 40]));
        test(&cases::grid(9, 7).weighted(&[0, 1, 2]));
        for_random(12, 30, LENGTHS, test);
    }
}

/// Regions of several blocks, one-way arcs, and buffers that split the arcs into tiles.
#[test]
fn large_regions_are_the_same_on_every_device() {
    let mut one_way = cases::grid(30, 24).directed();
    let back: Vec<_> = one_way.edges.iter().map(|&(u, v, length)| (v, u, length)).collect();
    one_way.edges.extend(back);
    let mut options = PCenterOptions::default();
    (options.p, options.method, options.starts) = (2, PCenterMethod::Voronoi, 1);
    for case in [one_way.weighted(&[0, 3, 7, 11, 1 << 33]), cases::path(700)] {
        let expected = engine("cpu").pcenter(&case.graph(), &options).unwrap();
        for device in devices(&["wgpu", "cuda"]) {
            assert_eq!(engine(device).pcenter(&case.graph(), &options).unwrap(), expected);
        }
    }
    let words = "pcenter gen:grid,w=30,h=30,max-weight=9 -p 3 --method voronoi --starts 1 --device";
    for device in devices(&["wgpu"]) {
        let run = farness(&format!("{words} {device}")).env("FARNESS_WGPU_BUFFER_BYTES", "20000");
        assert_eq!(run.json()["regions"], farness(&format!("{words} cpu")).json()["regions"]);
    }
}

/// The dispatches and the readbacks of the only worker.
fn gpu_counts(result: &Value) -> [u64; 2] {
    ["dispatches", "readbacks"].map(|key| result["run"]["workers"][0][key].as_u64().unwrap())
}

#[test]
fn a_gpu_takes_many_regions_and_hops_in_a_launch() {
    const RELEASE_1: [u64; 2] = [16_044, 1_653];
    for device in devices(&["wgpu", "cuda"]) {
        let words = "pcenter gen:grid,w=40,h=40,max-weight=99 -p 8 --method voronoi --starts 1";
        let counts = gpu_counts(&farness(&format!("{words} --device {device}")).json());
        assert!(counts[0] > 0, "{device}");
        assert!(8 * counts[0] <= RELEASE_1[0] && 10 * counts[1] <= RELEASE_1[1], "{counts:?}");
    }
}

#[test]
fn dispatches_do_not_grow_with_the_greatest_degree() {
    for device in devices(&["wgpu", "cuda"]) {
        // Vertex 0 leads to the other hubs, which share the leaves.
        let dispatches = |hubs: usize| {
            let edge = |v: usize| format!("{} {v}\n", if v <= hubs { 0 } else { 1 + v % hubs });
            let words = format!("pcenter - -p 1 --method voronoi --starts 1 --device {device}");
            gpu_counts(&farness(&words).input((1..4000).map(edge).collect::<String>()).json())[0]
        };
        assert!(dispatches(1) <= dispatches(60), "{device}");
    }
}

#[test]
fn ranks_share_the_regions_and_agree() {
    for method in ["voronoi --starts 3", "exact"] {
        let words =
            format!("pcenter gen:grid,w=24,h=20,max-weight=9 -p 6 --threads 1 --method {method}");
        let alone = farness(&words).json();
        for ranks in rank_counts(&[3]) {
            let shared = farness(&words).ranks(ranks).json();
            assert_eq!(shared["regions"], alone["regions"]);
            let workers = shared["run"]["workers"].as_array().unwrap();
            assert!(workers.len() == ranks && workers.iter().all(|worker| worker["units"] != 0));
        }
    }
}

#[test]
fn the_threshold_decides_who_takes_a_region() {
    for device in devices(&["cpu,wgpu", "cpu,cuda"]) {
        let busy = |threshold: usize| {
            let words = "pcenter gen:grid,w=8,h=8 -p 3 --method voronoi --starts 1";
            let run =
                farness(&format!("{words} --device {device} --gpu-threshold {threshold}")).json();
            [0, 1].map(|worker| run["run"]["workers"][worker]["units"].as_u64().unwrap() > 0)
        };
        assert_eq!([busy(1), busy(65)], [[false, true], [true, false]]);
    }
}

#[test]
fn a_fixed_site_counts_toward_p() {
    let run = |words: &str| farness(&format!("pcenter - -p 2 --verify {words}")).input(PATH).json();
    let free = run("");
    assert_eq!((&free["centers"], &free["radius"]), (&json!(["1", "4"]), &json!(1)));
    assert_eq!((&free["lower_bound"], &free["optimal"]), (&json!(1), &json!(true)));
    assert_eq!(free["regions"][1], json!({"center": "4", "clients": 3, "radius": 1}));
    assert_eq!(free["worst_served"], "0");
    assert_eq!(run("--fixed 0")["radius"], 2);
    assert_eq!(run("--candidates 0,1,2")["radius"], 3);
    assert_eq!(run("--clients 0,5")["radius"], 0);
}

#[test]
fn an_or_library_file_gives_its_own_p() {
    let folder = Folder::default();
    folder.write("pmed.txt", "4 3 2\n1 2 5\n2 3 9\n3 4 7\n");
    let run = |words: &str| farness(&format!("pcenter pmed.txt {words}")).within(&folder).json();
    assert_eq!([&run("")["radius"], &run("-p 1")["radius"]], [7, 14]);
}

#[test]
fn the_assignment_is_written_as_a_table_as_points_and_as_a_map() {
    let folder = Folder::default();
    folder.write("path.txt", PATH).write("xy.txt", "0 0 0\n1 1 0\n2 2 1\n3 3 1\n4 4 0\n5 5 0\n");
    let run = |words: &str| farness(&format!("pcenter path.txt -p 2 {words}")).within(&folder);
    run("-o a.csv --fixed 1,4 --clients 5,0,1").text();
    assert_eq!(folder.read("a.csv"), "vertex,center,distance\n0,1,1\n1,1,0\n5,4,1\n");
    run("-o a.geojson --plot a.svg --coordinates xy.txt").text();
    let points: Value = serde_json::from_str(&folder.read("a.geojson")).unwrap();
    let expected = json!({"vertex": "3", "center": "4", "distance": 1});
    assert_eq!(points["features"][3]["properties"], expected);
    assert_eq!(folder.read("a.svg").matches("<circle").count(), 3);
    run("--plot b.svg").fails(2, &["--coordinates"]);
}

#[test]
fn a_search_that_is_cut_short_claims_no_proof() {
    let (case, mut options) =
        (cases::grid(9, 8).weighted(&[3, 7, 11, 20]), PCenterOptions::default());
    (options.p, options.time_limit) = (3, Some(Duration::ZERO));
    let found = engine("cpu").pcenter(&case.graph(), &options).unwrap();
    assert_consistent(&oracle::distances(&case), &options, &found);
    assert!(!found.optimal);
}

#[test]
fn a_cancelled_search_returns_the_best_so_far() {
    let case = cases::grid(9, 8).weighted(&[3, 7, 11, 20]);
    for method in [PCenterMethod::Exact, PCenterMethod::Voronoi] {
        let (mut setup, mut options) =
            (farness::EngineOptions::default(), PCenterOptions::default());
        let cancel = setup.cancel.clone();
        setup.listener = Some(farness::Listener::new(move |event| {
            if matches!(event, farness::Event::Status(_)) {
                cancel.cancel();
            }
        }));
        (options.p, options.method, options.starts) = (3, method, usize::MAX);
        let found = Engine::new(&setup).unwrap().pcenter(&case.graph(), &options).unwrap();
        assert_consistent(&oracle::distances(&case), &options, &found);
        assert!(!found.optimal);
    }
}

#[test]
fn a_sample_that_outgrows_the_memory_ends_the_search_with_a_warning() {
    let (report, errors) =
        farness("pcenter gen:grid,w=60,h=60,max-weight=9 -p 30 --memory 200K").ends(0);
    assert!(report.contains("not proven") && errors.contains("raise --memory"), "{report}{errors}");
}

#[test]
fn a_checkpoint_carries_both_methods_on() {
    for method in ["exact", "voronoi"] {
        let folder = Folder::default();
        let words =
            format!("pcenter gen:grid,w=20,h=20,max-weight=9 --method {method} --checkpoint c");
        let run = |more: &str| farness(&format!("{words} {more}")).within(&folder);
        let (first, again) = (run("-p 5").json(), run("-p 5 --time-limit 0").json());
        assert_eq!((&again["regions"], &again["optimal"]), (&first["regions"], &first["optimal"]));
        assert!(again["run"]["resumed_units"].as_u64() > Some(0));
        run("-p 6").ends(1);
    }
}

#[test]
fn bad_input_names_the_cause_and_the_cure() {
    let run = |words: &str, graph: &str| farness(&format!("pcenter - {words}")).input(graph);
    run("", PATH).fails(2, &["how many", "-p"]);
    run("-p 0", PATH).fails(2, &["p is 0", "-p 1"]);
    run("-p 7", PATH).fails(2, &["only 6", "lower -p"]);
    run("-p 3 --candidates 1,2", PATH).fails(2, &["only 2", "--candidates"]);
    run("-p 1 --fixed 1,2", PATH).fails(2, &["2 sites are fixed", "-p 2"]);
    run("-p 1 --starts 0", PATH).fails(2, &["--starts 1"]);
    run("-p 1 --clients 1,nowhere", PATH).fails(1, &["nowhere"]);
    run("-p 1", "0 1\n2 3\n").fails(1, &["2 components", "--largest-component"]);
    run("-p 1 --directed --candidates 1", PATH)
        .fails(1, &["no allowed site reaches", "--candidates"]);
}

#[test]
fn published_optima_are_proven() {
    let Some(table) = data("radii.tsv") else { return };
    for line in std::fs::read_to_string(table).unwrap().lines().skip(1) {
        let [file, p, known] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let flags = match (file, p) {
            ("roads/OL.cedge", "1" | "10") => "--columns 2,3,4",
            ("roads/Hongkong.road-d.gz", "1" | "10") | ("pcenter/u1060.tsp", "10") => "",
            _ if file.contains("pmed") => "",
            _ => continue,
        };
        let found = farness(&format!("pcenter -p {p} {flags}")).args(data(file)).json();
        let error = found["radius"].as_f64().unwrap() - known.parse::<f64>().unwrap();
        assert!(error.abs() < 0.01 && found["optimal"] == true, "{line}: {}", found["radius"]);
    }
}
