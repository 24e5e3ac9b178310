//! `--cost-table`.

use farness_tests::{Folder, data, farness, rank_counts};

use crate::keys;

/// As a network, S1 would reach c2 in 4, by way of c1 and S2.
const COSTS: &str = "origin,destination,distance,people\n\
    S1,c1,1,5\nS1,c2,10,1\nS1,c3,3,2\nS2,c1,1,5\nS2,c2,2,1\nS2,c3,20,2\n";

fn answer(words: &str, table: &str, names: &str) -> String {
    let folder = Folder::default();
    folder.write("t.csv", table).write("homes.csv", "id,need\nc2,7\nc3,0.5\n");
    keys(&farness(words).args(["t.csv", "--cost-table", "--verify"]).within(&folder).json(), names)
}

#[test]
fn no_client_is_served_by_way_of_another() {
    assert_eq!(answer("pcenter -p 1", COSTS, "centers radius optimal"), "[S1] 10 true");
    assert_eq!(answer("pmedian -p 1", COSTS, "centers cost optimal"), "[S1] 14 true");
    assert_eq!(answer("cover --radius 9", COSTS, "sites optimal"), "2 true");
    assert_eq!(answer("pmedian -p 1 --candidates S2", COSTS, "cost"), "23");
}

#[test]
fn demand_comes_from_the_clients_or_else_from_the_table() {
    assert_eq!(answer("pmedian -p 1 --demand people", COSTS, "cost demand"), "21 8");
    assert_eq!(answer("pmedian -p 1 --demand people --clients c3,c2", COSTS, "cost"), "16");
    assert_eq!(answer("pmedian -p 1 --demand need --clients @homes.csv", COSTS, "cost"), "24");
    assert_eq!(answer("cover -p 1 --radius 2 --demand people", COSTS, "centers covered"), "[S2] 6");
}

#[test]
fn a_label_may_be_a_site_and_a_client() {
    // Sites and clients are numbered apart, so site 1 is 7 from client 1.
    let apart = "from,to,cost\n1,1,7\n1,2,1\n1,3,9\n2,1,1\n2,2,8\n2,3,6\n";
    assert_eq!(answer("pmedian -p 1", apart, "centers cost"), "[2] 15");
    assert_eq!(answer("pcenter -p 1 --fixed 1 --clients 1,2", apart, "radius"), "7");
    // A router leaves out the way from a place to itself.
    let places = "from,to,cost\na,b,1\nb,a,2\nb,c,1\nc,b,3\na,c,9\nc,a,9\n";
    assert_eq!(answer("pmedian -p 1 --candidates a", places, "cost"), "10");
    assert_eq!(answer("pmedian -p 1", places, "centers cost"), "[b] 3");
}

#[test]
fn in_a_matrix_zero_is_a_cost_and_the_diagonal_counts() {
    let square = ",a,b,c\na,4,0,1\nb,0,9,9\nc,1,9,9\n";
    assert_eq!(answer("pmedian -p 1 --format matrix", square, "centers cost"), "[a] 5");
    let wide = ",w,x,y,z\nS,0,5,,1\nT,3,0,2,8\n";
    assert_eq!(answer("pmedian -p 1", wide, "centers cost"), "[T] 13");
    assert_eq!(answer("pmedian -p 2", wide, "cost"), "3");
    let points = "NAME: t\nTYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n\
        1 0 0\n2 3 4\n3 6 8\nEOF\n";
    assert_eq!(answer("pmedian -p 1 --format tsplib", points, "centers cost"), "[2] 10");
}

#[test]
fn a_table_is_written_drawn_and_shared_among_ranks() {
    let folder = Folder::default();
    folder.write("t.csv", "from,to,cost\na,b,1\nb,a,2\nb,c,1\nc,b,3\na,c,9\nc,a,9\n");
    folder.write("xy.csv", "id,x,y\na,0,0\nb,1,0\nc,2,1\n");
    for ranks in rank_counts(&[1, 2]) {
        let words = "pmedian t.csv --cost-table -p 1 --coordinates xy.csv -o o.csv --plot m.svg";
        farness(words).ranks(ranks).within(&folder).text();
        assert_eq!(folder.read("o.csv"), "vertex,center,distance\na,b,2\nb,b,0\nc,b,1\n");
        assert!(folder.read("m.svg").contains("p = 1: cost 3, proven optimal"));
    }
}

#[test]
fn a_faulty_table_is_refused_with_its_cure() {
    let folder = Folder::default();
    folder.write("t.csv", COSTS).write("bare.csv", "from,to\nS1,c1\n");
    folder.write("lost.csv", format!("{COSTS}S1,c4,inf,1\n"));
    folder.write("mixed.csv", COSTS.replace("20,2", "20,3"));
    for (words, status, phrases) in [
        ("t.csv -p 3", 2, ["p is 3", "lower -p"]),
        ("t.csv -p 1 --fixed c1", 1, ["\"c1\" is no site", "leave it out"]),
        ("t.csv -p 1 --clients S1", 1, ["\"S1\" is no client", "leave it out"]),
        ("t.csv -p 1 --largest-component", 2, ["--cost-table", "drop it"]),
        ("bare.csv -p 1", 1, ["no costs", "--columns"]),
        ("lost.csv -p 2", 1, ["client \"c4\"", "--clients"]),
        ("mixed.csv -p 1 --demand people", 1, ["\"c3\" have the demands 2 and 3", "agree"]),
        ("gen:grid,w=2,h=2 -p 1", 2, ["--cost-table", "drop it"]),
    ] {
        farness(&format!("pmedian {words} --cost-table")).within(&folder).fails(status, &phrases);
    }
}

#[test]
fn all_four_answers_for_san_francisco_are_proven() {
    let Some(table) = data("location/san-francisco.csv") else { return };
    for (words, key, known, within) in [
        ("pmedian -p 4 --demand demand", "cost", 2_848_268_129.71, 0.005),
        ("pcenter -p 4", "radius", 7403.0638, 5e-5),
        ("cover -p 4 --radius 5000 --demand demand", "covered", 875_247.0, 0.0),
        ("cover --radius 5000", "sites", 8.0, 0.0),
    ] {
        let flags = ["--cost-table", "--columns", "name,DestinationName,distance", &table];
        let found = farness(words).args(flags).json();
        assert!((found[key].as_f64().unwrap() - known).abs() <= within, "{found}");
        assert_eq!(found["optimal"], true);
    }
}
