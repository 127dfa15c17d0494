package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// everyRole is a trace on a–b–c with a column of each role. A 9 means nothing:
// it is at a port that the node, or the neighbour, lacks. First a tosses a coin,
// and then b reads a.
const everyRole = `{"schema": 1, "protocol": "p", "graph": "ports:1/0,2/1", "names": ["a", "b", "<c>"], "atomicity": "read-write",
"property": "safe", "kind": "state", "summary": "Unsafe.",
"vars": [
	{"name": "uid", "kind": "int", "role": "constant"}, {"name": "p", "kind": "port", "symbols": ["nil"]},
	{"name": "w[0]", "kind": "int", "role": "edge", "of": "w", "port": 0},
	{"name": "w[1]", "kind": "int", "role": "edge", "of": "w", "port": 1},
	{"name": "r[0]", "kind": "int", "role": "port", "of": "r", "port": 0},
	{"name": "r[1]", "kind": "int", "role": "port", "of": "r", "port": 1},
	{"name": "p@0", "kind": "port", "symbols": ["nil"], "role": "copy", "of": "p", "port": 0},
	{"name": "r[0]@0", "kind": "int", "role": "copy", "of": "r[0]", "port": 0},
	{"name": "r[1]@0", "kind": "int", "role": "copy", "of": "r[1]", "port": 0},
	{"name": "p@1", "kind": "port", "symbols": ["nil"], "role": "copy", "of": "p", "port": 1},
	{"name": "r[0]@1", "kind": "int", "role": "copy", "of": "r[0]", "port": 1},
	{"name": "r[1]@1", "kind": "int", "role": "copy", "of": "r[1]", "port": 1}],
"states": [
	{"values": [[31,-1, 55,9, 0,9, 1,2,3, 9,9,9], [32,1, 55,77, 2,3, -1,0,9, 0,4,9], [33,0, 77,9, 4,9, 1,2,0, 9,9,9]],
	 "enabled": [{"node": 0, "action": "flip"}, {"node": 0, "action": "flip"}, {"node": 2, "action": "read", "port": 0}]},
	{"values": [[31,0, 55,9, 1,9, 1,2,3, 9,9,9], [32,1, 55,77, 2,3, -1,0,9, 0,4,9], [33,0, 77,9, 4,9, 1,2,0, 9,9,9]],
	 "moves": [{"node": 0, "action": "flip", "probability": "2/3"}],
	 "enabled": [{"node": 1, "action": "read", "port": 0}, {"node": 2, "action": "read", "port": 0}]},
	{"values": [[31,0, 55,9, 1,9, 1,2,3, 9,9,9], [32,1, 55,77, 2,3, 0,1,9, 0,4,9], [33,0, 77,9, 4,9, 1,2,0, 9,9,9]],
	 "moves": [{"node": 1, "action": "read", "port": 0}], "enabled": [{"node": 2, "action": "read", "port": 0}]}]}`

// wantOnce takes each run of spaces for one, and wants each part just once.
func wantOnce(t *testing.T, where, text string, parts ...string) {
	t.Helper()
	flat := strings.Join(strings.Fields(text), " ")
	for _, part := range parts {
		if n := strings.Count(flat, part); n != 1 {
			t.Errorf("%s has %q %d times:\n%s", where, part, n, text)
		}
	}
	if strings.Contains(flat, "9") {
		t.Errorf("%s shows a value that means nothing:\n%s", where, text)
	}
}

func TestEachRoleInTextAndDOT(t *testing.T) {
	path := checktest.File(t, "trace.json", everyRole)
	wantOnce(t, "the text", check(t, 0, "trace", path),
		"31", "55", "node uid a 31 b 32 <c> 33", "edge w a – b 55 b – <c> 77",
		"step 0 p r enabled a nil [@b]=0 flip b @<c> [@a]=2 [@<c>]=3 <c> @b [@b]=4 read @b",
		"step 0 its copy of p r is a b @<c> [@a]=2 [@<c>]=3 up to date b a nil [@b]=0 up to date "+
			"b <c> @b [@b]=4 up to date <c> b @<c> [@a]=2 [@<c>]=0 out of date",
		"1 a flip 2/3 p nil→@b, r[@b] 0→1", "2 b read @a a.p nil→@b, a.r[@b] 0→1")

	chain := check(t, 0, "trace", path, "--format", "dot")
	wantOnce(t, "the chain", chain, "uid=31", `constants1 -> constants2 [dir=none, color=gray, label=" w=77 \l"]`, "w=55",
		"a flip: p nil→@b, r[@b] 0→1, with probability 2/3", "b read @a: ", "a.p=nil a.r[@b]=0 (out of date)")
	first, _, _ := strings.Cut(everyRole, ",\n\t{\"values\"")
	network := check(t, 0, "trace", checktest.File(t, "state.json", first+"]}"), "--format", "dot")
	wantOnce(t, "the network", network, "uid=31", "w=55", `taillabel="1 r=3\l", headlabel="0 r=4\l"`, "(out of date)")
	checktest.Need(t, "dot")
	for _, drawing := range []string{chain, network} {
		cmd := exec.Command("dot", "-Tsvg")
		cmd.Stdin = strings.NewReader(drawing)
		wantOnce(t, "Graphviz", textOf(t, checktest.Must(cmd.Output())), "w=77", "uid=33")
	}
}

func TestEachRoleInITF(t *testing.T) {
	var itf struct {
		Meta         struct{ VarTypes map[string]string } `json:"#meta"`
		Params, Vars []string
		States       []map[string]json.RawMessage
	}
	printed := check(t, 0, "trace", checktest.File(t, "trace.json", everyRole), "--format", "itf")
	if err := json.Unmarshal([]byte(printed), &itf); err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(itf.Params, []string{"uid", "w"}) ||
		strings.Join(itf.Vars, " ") != "fired legitimate p p_copy probability r r_copy read" ||
		itf.Meta.VarTypes["r_copy"] != "Str -> (Str -> (Str -> Int))" || itf.Meta.VarTypes["w"] != "Set(Str) -> Int" {
		t.Errorf("it declares %v and %v, as %v", itf.Params, itf.Vars, itf.Meta.VarTypes)
	}
	brief := strings.NewReplacer(`"#map":`, "", `"#bigint":`, "", `"`, "", `\u003c`, "<", `\u003e`, ">")
	for _, c := range []struct {
		step       int
		name, want string
	}{
		{0, "w", "{[[{#set:[a,b]},{55}],[{#set:[b,<c>]},{77}]]}"},
		{1, "w", ""},
		{1, "r", "{[[a,{[[b,{1}]]}],[b,{[[a,{2}],[<c>,{3}]]}],[<c>,{[[b,{4}]]}]]}"},
		{1, "p_copy", "{[[a,{[[b,{1}]]}],[b,{[[a,{-1}],[<c>,{0}]]}],[<c>,{[[b,{1}]]}]]}"},
		{1, "probability", "{[[a,2/3]]}"},
		{1, "read", "{[]}"},
		{2, "read", "{[[b,a]]}"},
	} {
		if got := brief.Replace(string(bytes.Join(bytes.Fields(itf.States[c.step][c.name]), nil))); got != c.want {
			t.Errorf("at step %d, %s is %s, want %s", c.step, c.name, got, c.want)
		}
	}
}

func TestAnEditedTraceIsShownOrRefused(t *testing.T) {
	for _, edit := range [][2]string{
		{`"port": 0`, `"port": -1`}, {`"port": 1`, `"port": 7`}, {`, "port": 0`, ""},
		{`"of": "p"`, `"of": "q"`}, {`"of": "p"`, `"of": "p@0"`}, {`"of": "r"`, `"of": "p"`},
	} {
		path := checktest.File(t, "trace.json", strings.ReplaceAll(everyRole, edit[0], edit[1]))
		for _, format := range []string{"text", "dot", "itf", "html", "svg"} {
			if code := codeOf(exec.Command("check", "trace", path, "--format", format).Run()); code != 0 && code != 2 {
				t.Errorf("with %q, %s exits with %d", edit, format, code)
			}
		}
	}
}

func TestEachRoleOnThePage(t *testing.T) {
	checktest.Slow(t)
	ctx := openBrowser(t)
	page := checktest.File(t, "trace.html", check(t, 0, "trace", checktest.File(t, "trace.json", everyRole), "--format", "html"))
	if err := chromedp.Do(ctx, chromedp.Navigate("file://"+page+"#1")); err != nil {
		t.Fatal(err)
	}
	for selector, want := range map[chromedp.CSS]string{
		"#network .card .constant":       "uid 31",
		"#network .weight":               "w 55",
		"#network .register .changed":    "r 0 → 1",
		"#network .card .stale":          "a.p nil ≠",
		"#network .card .copy":           "b.p @<c>",
		"#network .card.moved .toss":     "probability 2/3",
		"#network .next":                 "next: read @a",
		"#steps .toss":                   "with probability 2/3",
		"#steps li:nth-child(3) div div": "b reads a (root): a.p nil → @b, a.r[@b] 0 → 1",
		"#shown":                         "prcopies of pcopies of r",
	} {
		if got := strings.Join(strings.Fields(checktest.Must(chromedp.Run(ctx, chromedp.TextContent(selector)))), " "); got != want {
			t.Errorf("%s is %q, want %q", selector, got, want)
		}
	}
}

func TestAWorstCaseInRoundsShowsWhereEachEnds(t *testing.T) {
	for _, line := range []string{
		"run kstate --graph ring:4", "run kstate --graph ring:5 --daemon central",
		"run collin-dolev --graph path:3 --atomicity read-write",
		"run ranking --graph complete:4 --daemon central", "run min-plus-one --graph path:4",
	} {
		var result struct {
			Worst []json.RawMessage `json:"worst_traces"`
		}
		if err := json.Unmarshal([]byte(check(t, 0, strings.Fields(line+" --rounds --json")...)), &result); err != nil {
			t.Fatal(err)
		}
		last := result.Worst[len(result.Worst)-1]
		var worst struct{ Length int }
		if err := json.Unmarshal(last, &worst); err != nil {
			t.Fatal(err)
		}
		path := checktest.File(t, "trace.json", string(last))
		text, final := check(t, 0, "trace", path), fmt.Sprintf("round %d ends, still short", worst.Length-1)
		if strings.Count(text, "── round ") != worst.Length-1 || !strings.Contains(text, final) {
			t.Errorf("%s takes %d rounds, and shows\n%s", line, worst.Length, text)
		}
		if texts := textsOf(t, check(t, 0, "trace", path, "--format", "svg")); !strings.Contains(texts, "|round ends|") {
			t.Errorf("the figure of %s has %s", line, texts)
		}
	}
}
