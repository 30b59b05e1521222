//! What the readers accept, note and refuse.

use eufn_syntax::Source;

use super::*;

/// The edges of a graph, as `from|label|to`.
fn edges(text: &str) -> Vec<String> {
    let graph = read_graph(&Source::new("g", text)).unwrap();
    let show = |edge| {
        let (from, to) = graph.ends(edge);
        format!("{}|{}|{}", graph.name(from), graph.label(edge), graph.name(to))
    };
    graph.edges().map(show).collect()
}

fn notes(text: &str) -> Vec<String> {
    read_graph_with_notes(&Source::new("g", text)).unwrap().1
}

#[test]
fn dot_is_read_with_its_usual_decorations() {
    let text = r#"strict digraph "my graph" { rankdir=LR; node [shape=box] /* none */
        a -> "b c" -> -1 [color=red, label="op--x_1"][weight=2] // twice
        lonely [label="any
        thing" + " else"]; a -> a
        a->a[label=normal] }"#;
    assert_eq!(edges(text), ["a|(x_1|b c", "b c|(x_1|-1", "a|eps|a"]);
    assert!(read_graph(&Source::new("g", text)).unwrap().node("lonely").is_some());
}

#[test]
fn clusters_only_group() {
    let text = r#"digraph { subgraph cluster_f { label="f"; a -> b [label="op--1"]
        subgraph { rank=same; b c } } subgraph cluster_f { d } c -> a }"#;
    assert_eq!(edges(text), ["a|(1|b", "c|eps|a"]);
}

#[test]
fn an_end_in_braces_stands_for_each_of_its_nodes() {
    assert_eq!(edges(r#"a -> {b c} [label="(1"]"#), ["a|(1|b", "a|(1|c"]);
    assert_eq!(
        edges(r#"{a, b -> c} -> d [label="]2"]"#),
        ["a|eps|c", "b|eps|c", "a|]2|d", "b|]2|d", "c|]2|d"]
    );
    assert_eq!(edges(r#"subgraph { a -> b, c [label="(1"] d, e, }"#), ["a|(1|b", "a|(1|c"]);
    assert_eq!(edges(&format!("a -> {}b{}", "{".repeat(50_000), "}".repeat(50_000))), ["a|eps|b"]);
    let many = "a ".repeat(3000);
    let refused = read_graph(&Source::new("g", format!("{{{many}}} -> {{{many}}}")));
    assert!(refused.unwrap_err().message.contains("limit"));
}

#[test]
fn ports_and_html_are_read_as_graphviz_reads_them() {
    let text = r#"a [label=<<table><tr><td port="p">x</td></tr></table>>]
        a:p:e -> b:w [label=<<b>op--1</b>>]; b -> c [label=< )1 >]"#;
    assert_eq!(edges(text), ["a|(1|b", "b|)1|c"]);
    assert!(notes(text).is_empty());
    assert!(notes("main:x -> main:y")[0].starts_with("g:1:5: what follows `:` is a port"));
}

#[test]
fn a_label_under_another_name_is_noted_and_not_read() {
    let text = "a -> b [lable=\"op--1\"]\nb -> c [xlabel=\")1\"]\nc -> d [color=red]";
    assert_eq!(edges(text), ["a|eps|b", "b|eps|c", "c|eps|d"]);
    let note = "g:1:9: `lable` is not `label`, so this edge reads nothing (and 1 more like it)";
    assert_eq!(notes(text), [note]);
    assert_eq!(notes("a -> b [lable=call]").len(), 1);
    assert!(notes("a -> b [label=\"(1\", xlabel=\"(1\"]").is_empty());
}

#[test]
fn other_doubtful_readings_are_noted() {
    for (text, note) in [
        ("a -> b \"op--1\"", "g:1:8: `op--1` is read as a node"),
        ("a -> b [label=\"op--1 \"]", "g:1:15: `op--1 ` is one label"),
        ("a -> b [dir=both]", "g:1:9: `dir` is ignored"),
    ] {
        assert!(notes(text)[0].starts_with(note), "{:?}", notes(text));
    }
}

#[test]
fn edge_lists_take_any_one_separator() {
    for text in [
        "a\tb\top--1\nb\tc\t]2\nc\td\tnormal\n",
        "# edges\nSource,Target,Label\na, b, (1\n\n\"b\",\"c\",\"cb--2\"\nc,d,\n,,\n",
        "src,label,dst,weight\na,(1,b,2\nb,]2,c,2\nc,,d,2",
        "sep=;\nfrom;to;kind\na;b;(1\nb;c;]2\nc;d;",
        "// edges\nu v label\na  b  op--1 # a call\n  b c ]2\nc d eps",
    ] {
        assert_eq!(edges(text), ["a|(1|b", "b|]2|c", "c|eps|d"], "{text}");
    }
    assert_eq!(edges("<A: f(x, y)>\tp->q\t(1"), ["<A: f(x, y)>|(1|p->q"]);
    assert_eq!(edges("from,to,(1"), ["from|(1|to"]);
}

#[test]
fn a_heading_gives_the_order_of_the_columns() {
    for text in [
        "TargetNode,SourceNode,Label\nb,a,(1",
        "to-node from.id label\nb a (1",
        "# calls\n# target\tsource\tlabel\nb\ta\t(1",
        "start_line,end,target,source,source_label,label\n1,2,b,a,x,(1",
        "# calls from one to another label\na b (1",
    ] {
        assert_eq!((edges(text), notes(text)), (vec!["a|(1|b".into()], vec![]), "{text}");
    }
    let guessed = notes("callee,caller,label\nb,a,(1");
    assert!(guessed[0].starts_with("g:1:1: `callee` is taken to be the source"), "{guessed:?}");
}

#[test]
fn an_edge_is_not_taken_for_a_heading() {
    for text in ["source,sink,normal", "source sink eps", "source,sink,"] {
        assert_eq!(edges(text), ["source|eps|sink"], "{text}");
    }
}

#[test]
fn a_list_with_semicolons_is_not_taken_for_the_nodes_of_dot() {
    assert_eq!(edges(r#""a";"b";"op--1""#), ["a|(1|b"]);
    assert_eq!(edges("to;from;label\nb;a;normal"), ["a|eps|b"]);
    assert!(edges("a; b; c").is_empty() && edges("digraph {\na; b; normal\n}").is_empty());
    let nodes = read_graph(&Source::new("g", "digraph { source; sink }")).unwrap().nodes();
    assert_eq!(nodes.len(), 2);
}

#[test]
fn pairs_take_separators_quotes_and_headings() {
    let graph =
        read_graph(&Source::new("g", r#"a -> b -> "c, d" -> "Le;" -> from -> to"#)).unwrap();
    let read = |text| {
        let pairs = read_pairs(&Source::new("p", text), &graph).map_err(|e| e.to_string())?;
        Ok(Vec::from_iter(
            pairs.iter().map(|&(s, t)| format!("{}|{}", graph.name(s), graph.name(t))),
        )
        .join(" "))
    };
    for text in [
        "a;b",
        "From,To\na,b",
        "\"Source\";\"Target\"\n\"a\";\"b\";\n;;",
        "a -> b",
        "a->b",
        "// pairs\na b # first",
        "a\tb\tunknown\twhy",
    ] {
        assert_eq!(read(text), Ok("a|b".into()), "{text}");
    }
    assert_eq!(read("from to\n\"c, d\",a\nLe; a"), Ok("from|to c, d|a Le;|a".into()));
    assert_eq!(read("To,From\na,b"), Ok::<_, String>("b|a".into()));
    assert_eq!(read("id,src,dst\n7,a,b"), Ok("a|b".into()));
    assert_eq!(read("a;b\na;z"), Err("p:2:3: the graph has no node `z`".into()));
    assert_eq!(read("form.start,to"), Err("p:1:1: the graph has no node `form.start`".into()));
    assert_eq!(read("a,b,a"), Err("p:1:1: expected two nodes, a source and a target".into()));
}

#[test]
fn bad_graphs_are_refused_at_the_fault() {
    for (text, error) in [
        ("a->b[label=\"op--1\"]\nb->c[label=\"xp--1\"]", "g:2:12: unknown label `xp--1`"),
        ("a->b[label=\"op--\"]", "g:1:12: unknown label `op--`"),
        ("a->b[label=\"op--1]", "g:1:12: this quote is not closed"),
        ("a->b[label=\"op--1\"", "g:1:19: expected an attribute or `]`"),
        ("digraph { a -> b", "g:1:17: expected `}`"),
        ("digraph { } a", "g:1:13: expected nothing after"),
        ("graph { a -- b }", "g:1:1: the graph must be directed"),
        ("a -> ", "g:1:6: expected a node"),
        ("a -> b\n1 2 op--1", "g:2:3: expected `->`"),
        ("digraph { a -- b }", "g:1:13: expected `->`"),
        ("a -> b [label=op--1]", "g:1:15: put this value in double quotes"),
        ("a -> b [label='(1']", "g:1:15: DOT quotes with"),
        ("a -> b [label=\"(1 [2\"]", "g:1:15: unknown label"),
        ("a -> b [op--1]", "g:1:11: expected `=`: an edge is written"),
        ("a -> b (1", "g:1:8: expected the end of the edge"),
        ("a -> { b c", "g:1:6: this subgraph is never closed"),
        ("a -> b [label=<<b>(1]", "g:1:15: this `<` is never closed"),
        ("subgraph s { a } b -> subgraph s { }", "g:1:23: a subgraph that is the end"),
        ("a,b,(1\nb,c,op", "g:2:5: unknown label `op`"),
        ("a,b,(1\nb\tc\t)1", "g:2:1: expected an edge"),
        ("a,b,(1\nb,c )1", "g:2:1: expected an edge"),
        ("3 2\n0 1 (1", "g:1:1: expected an edge"),
        ("a b op--1;", "g:1:5: expected one label"),
        ("a,b,op--1\0", "g:1:5: expected one label"),
        ("my-node -> b", "g:1:3: a name with `-` in it"),
        ("a,b,(1\nb,,)1", "g:2:3: expected a node"),
        ("a op--1 b", "g:1:3: the label comes last"),
        ("edge(a,b,op--1).", "g:1:1: this is a Datalog fact"),
        ("edge [label=\"op--1\"]", "g:1:13: give each edge its own label"),
        ("a /* b", "g:1:3: this comment never ends"),
    ] {
        let found = read_graph(&Source::new("g", text)).unwrap_err().to_string();
        assert!(found.starts_with(error), "{found}");
    }
}

#[test]
fn bad_expressions_are_refused_at_the_fault() {
    for (text, error) in [
        ("", "e:1:1: expected a label"),
        ("(1 + + )1", "e:1:6: expected a label"),
        ("(1 { )1", "e:1:4: this `{` is never closed"),
        ("(1 )1 }", "e:1:7: no `{` is open"),
        ("( (1 )*", "e:1:1: a label needs a name"),
        ("{ (1 }^2", "e:1:7: write `*`"),
        ("(1?", "e:1:3: write `{ X + eps }`"),
        ("(1, )1", "e:1:3: separate labels"),
        ("* (1", "e:1:1: expected a label such as"),
    ] {
        let found = read_paths(&Source::new("e", text)).unwrap_err().to_string();
        assert!(found.starts_with(error), "{found}");
    }
}
