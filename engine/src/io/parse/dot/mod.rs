//! Graphviz's DOT language, by recursive descent on its grammar:
//!
//! ```text
//! graph     = ["strict"] ("graph" | "digraph") [ID] "{" statement* "}"
//! statement = ("graph" | "node" | "edge") attributes | ID "=" ID | end (link end)* [attributes]
//! end       = ID [":" ID [":" ID]] | ["subgraph" [ID]] "{" statement* "}"
//! ```
//!
//! A link between subgraphs joins every vertex of one to every vertex of the other. Ports are
//! ignored. A vertex keeps its ID, by which the file's edges know it, and `pos` places it.

mod tokens;

use std::borrow::Cow;

use hashbrown::HashMap;

use crate::graph::Coordinates;
use crate::io::assemble::{Direction, Edges, ParsedGraph};
use crate::io::input::{Text, at_line};
use crate::io::limits::{MAX_SUBGRAPH_DEPTH, check_promise, push, reserve};
use crate::io::names::{Key, Names};
use crate::io::parse::declared::choose_labels;
use crate::io::{ReadOptions, ReadReport};
use crate::util::text::quoted;
use crate::{Error, Result};
use tokens::{Token, Tokens};

/// Names and values. Of two with the same name, the first holds.
type Attributes<'a> = Vec<(Cow<'a, str>, Cow<'a, str>)>;

/// What the file says about a vertex.
struct Vertex<'a> {
    label: Cow<'a, str>,
    point: [f64; 2],
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    options: &'a ReadOptions,
    directed: bool,
    ids: Names,
    vertices: Vec<Vertex<'a>>,
    edges: Edges,
    /// The vertices of each subgraph that has a name, which may be opened again.
    subgraphs: HashMap<Cow<'a, str>, Vec<u32>>,
    /// Whether `dir` draws any edge against the kind of the graph.
    is_redirected: bool,
}

pub(super) fn parse(
    text: &mut Text<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let source = text.read_rest()?;
    let mut parser = Parser {
        tokens: Tokens::new(&source)?,
        options,
        directed: false,
        ids: Names::default(),
        vertices: Vec::new(),
        edges: Edges::default(),
        subgraphs: HashMap::new(),
        is_redirected: false,
    };
    parser.graph()?;
    if parser.tokens.next != Token::End {
        reading.notes.push("only the file's first graph was read".into());
    }
    let Parser { directed, ids, vertices, edges, is_redirected, .. } = parser;
    if is_redirected && options.directed.is_none() {
        let warning = "the attribute dir changes only how edges are drawn, and was ignored; say \
                       which is meant with --directed or --undirected";
        reading.warnings.push(warning.into());
    }

    // Programs number their vertices, and put the names in attributes.
    let is_numbered = ids.labels.iter().all(|id| id.trim_start_matches('n').parse::<u64>().is_ok());
    let mut parsed = ParsedGraph::new(ids.into_labels()?, edges, Direction::Said { directed });
    if is_numbered {
        choose_labels(&mut parsed, vertices.iter().map(|vertex| &*vertex.label), reading)?;
    }
    if vertices.iter().any(|vertex| !vertex.point[0].is_nan()) {
        let points = vertices.iter().map(|vertex| vertex.point).collect();
        parsed.coordinates = Some(Coordinates::new(points, false));
    }
    Ok(parsed)
}

impl<'a> Parser<'a> {
    fn graph(&mut self) -> Result<()> {
        self.keyword("strict")?;
        self.directed = self.keyword("digraph")?;
        if !self.directed && !self.keyword("graph")? {
            return Err(self.expected("`graph` or `digraph`"));
        }
        if self.tokens.next != Token::Sign('{') {
            self.id()?;
        }
        self.block(Vec::new(), 1).map(drop)
    }

    /// Reads statements in braces, and returns the vertices that they name. Edges get the
    /// `defaults` of the blocks around them.
    fn block(&mut self, mut defaults: Attributes<'a>, depth: usize) -> Result<Vec<u32>> {
        if depth > MAX_SUBGRAPH_DEPTH {
            return Err(at_line(
                self.tokens.line,
                format!("subgraphs nest more than {MAX_SUBGRAPH_DEPTH} deep"),
            ));
        }
        self.require('{')?;
        let mut members = Vec::new();
        while !self.sign('}')? {
            if self.keyword("edge")? {
                let newer = self.attributes()?;
                defaults.retain(|(name, _)| newer.iter().all(|it| it.0 != *name));
                defaults.extend(newer);
            } else if self.keyword("node")? || self.keyword("graph")? {
                self.attributes()?;
            } else if !self.sign(';')? {
                let named = self.statement(&defaults, depth)?;
                if depth > 1 {
                    reserve(&mut members, named.len())?;
                    members.extend(named);
                }
            }
        }
        Ok(members)
    }

    /// Reads a vertex, a subgraph or a chain of edges, and returns the vertices in it.
    fn statement(&mut self, defaults: &Attributes<'a>, depth: usize) -> Result<Vec<u32>> {
        let line = self.tokens.line;
        let mut chain = vec![self.end(defaults, depth)?];
        while let Token::Link { directed } = self.tokens.next {
            if directed != self.directed {
                return Err(self.expected(if self.directed { "`->`" } else { "`--`" }));
            }
            self.tokens.advance()?;
            push(&mut chain, self.end(defaults, depth)?)?;
        }
        let own = self.attributes()?;
        if let [vertices] = &chain[..] {
            vertices.iter().for_each(|&v| self.vertices[v as usize].describe(&own));
        }
        let attributes = || own.iter().chain(defaults).map(|(name, value)| (&**name, &**value));
        let attributes = || attributes().filter(|(_, value)| !value.is_empty());
        for pair in chain.windows(2) {
            let usual = if self.directed { "forward" } else { "none" };
            self.is_redirected |=
                attributes().find(|it| it.0 == "dir").is_some_and(|it| it.1 != usual);
            check_promise(0, pair[0].len() as u64 * pair[1].len() as u64)?;
            for ends in pair[0].iter().flat_map(|&u| pair[1].iter().map(move |&v| [u, v])) {
                let (edge, locate) = (self.edges.ends.len(), |cause| at_line(line, cause));
                self.edges.weights.choose(edge, attributes(), self.options, locate)?;
                self.edges.push(ends, None)?;
            }
        }
        Ok(chain.concat())
    }

    /// Reads what may stand on one side of a link. An assignment to the graph has no vertices.
    fn end(&mut self, defaults: &Attributes<'a>, depth: usize) -> Result<Vec<u32>> {
        if self.keyword("subgraph")? || self.tokens.next == Token::Sign('{') {
            let name = if self.tokens.next == Token::Sign('{') { None } else { Some(self.id()?) };
            let mut members = Vec::new();
            if self.tokens.next == Token::Sign('{') {
                members = self.block(defaults.clone(), depth + 1)?;
            }
            members.extend(
                name.as_ref().and_then(|name| self.subgraphs.remove(name)).unwrap_or_default(),
            );
            members.sort_unstable();
            members.dedup();
            self.subgraphs.extend(name.map(|name| (name, members.clone())));
            return Ok(members);
        }
        let mut members = Vec::new();
        loop {
            let id = self.id()?;
            if self.sign('=')? {
                return self.id().map(|_| members);
            }
            while self.sign(':')? {
                self.id()?;
            }
            let v = self.ids.number(&Key::new(&id))?;
            if v as usize == self.vertices.len() {
                push(&mut self.vertices, Vertex { label: "".into(), point: [f64::NAN; 2] })?;
            }
            push(&mut members, v)?;
            // Graphviz also takes a list of vertices with commas.
            if !self.sign(',')? {
                return Ok(members);
            }
        }
    }

    /// Reads any number of lists in brackets. The last attribute comes first, as it overrides.
    fn attributes(&mut self) -> Result<Attributes<'a>> {
        let mut attributes = Vec::new();
        while self.sign('[')? {
            while !self.sign(']')? {
                let name = self.id()?;
                let value = if self.sign('=')? { self.id()? } else { "true".into() };
                push(&mut attributes, (name, value))?;
                while self.sign(',')? || self.sign(';')? {}
            }
        }
        attributes.reverse();
        Ok(attributes)
    }

    /// Reads a name, a number, or strings joined by `+`.
    fn id(&mut self) -> Result<Cow<'a, str>> {
        let mut id: Cow<'a, str> = "".into();
        loop {
            id += match &self.tokens.next {
                Token::Word(word) => Cow::Borrowed(*word),
                Token::Text(text) => text.clone(),
                _ => return Err(self.expected("a name")),
            };
            self.tokens.advance()?;
            if !self.sign('+')? {
                return Ok(id);
            }
        }
    }

    /// Passes the next token if it is this keyword, in any letter case.
    fn keyword(&mut self, keyword: &str) -> Result<bool> {
        self.pass_if(
            matches!(self.tokens.next, Token::Word(word) if word.eq_ignore_ascii_case(keyword)),
        )
    }

    /// Passes the next token if it is this sign.
    fn sign(&mut self, sign: char) -> Result<bool> {
        self.pass_if(self.tokens.next == Token::Sign(sign))
    }

    fn pass_if(&mut self, matches: bool) -> Result<bool> {
        if matches {
            self.tokens.advance()?;
        }
        Ok(matches)
    }

    fn require(&mut self, sign: char) -> Result<()> {
        if self.sign(sign)? { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    fn expected(&self, wanted: &str) -> Error {
        let found = match &self.tokens.next {
            Token::End => {
                return at_line(
                    self.tokens.line,
                    "the file is cut off; download or export it again",
                );
            }
            Token::Word(word) => quoted(word),
            Token::Text(text) => quoted(text),
            Token::Link { directed } => quoted(if *directed { "->" } else { "--" }),
            Token::Sign(sign) => quoted(&sign.to_string()),
        };
        at_line(self.tokens.line, format!("DOT has {wanted} here, not {found}; correct it"))
    }
}

impl<'a> Vertex<'a> {
    fn describe(&mut self, attributes: &Attributes<'a>) {
        let get = |wanted: &str| attributes.iter().find(|it| it.0 == wanted).map(|it| &it.1);
        // `\N` stands for the ID.
        if let Some(label) = get("label").filter(|it| *it != "\\N").or(get("name")) {
            self.label = label.clone();
        }
        let mut axes = get("pos").into_iter().flat_map(|pos| pos.trim_end_matches('!').split(','));
        let mut axis = || axes.next()?.trim().parse().ok().filter(|x: &f64| x.is_finite());
        if let (Some(x), Some(y)) = (axis(), axis()) {
            self.point = [x, y];
        }
    }
}
