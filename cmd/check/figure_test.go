package main

import (
	"context"
	"encoding/json"
	"encoding/xml"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"

	"github.com/stabcheck/stabcheck/testdata/checktest"
)

var redraw = flag.Bool("redraw", false, "write the figures of the docs again")

// saved runs a command that ends with a code, and returns a file with its JSON.
func saved(t *testing.T, code int, line string) string {
	return checktest.File(t, "result.json", check(t, code, append(strings.Fields(line), "--json")...))
}

// typeset compiles pieces of LaTeX, each on its own page, and returns the text of the PDF.
// A piece that is wider than a column, or that needs a font to be made, is a failure.
func typeset(t *testing.T, pieces ...string) string {
	t.Helper()
	checktest.Need(t, "pdflatex", "pdftotext")
	source := `\documentclass{article}\usepackage{tikz}\setlength{\textwidth}{229.5pt}\setlength{\parindent}{0pt}` +
		`\pagestyle{empty}\begin{document}` + "\n" + strings.Join(pieces, `\newpage`+"\n") + `\end{document}`
	path := checktest.File(t, "paper.tex", source)
	cmd := exec.Command("pdflatex", "-no-shell-escape", "-halt-on-error", "-interaction=nonstopmode", "paper.tex")
	cmd.Dir = filepath.Dir(path)
	log, err := cmd.CombinedOutput()
	if err != nil || regexp.MustCompile(`Overfull \\hbox|mktexpk|\dpk>|Warning`).Match(log) {
		t.Fatalf("pdflatex: %v\n%s", err, log)
	}
	text := checktest.Must(exec.Command("pdftotext", "-raw", filepath.Join(cmd.Dir, "paper.pdf"), "-").Output())
	return strings.Join(strings.Fields(string(text)), " ")
}

// textsOf lists the texts of an SVG file, which must be well formed, with | between them.
func textsOf(t *testing.T, svg string) string {
	var picture struct {
		Texts []string `xml:"text"`
	}
	if err := xml.Unmarshal([]byte(svg), &picture); err != nil {
		t.Fatal(err)
	}
	return "|" + strings.Join(picture.Texts, "|") + "|"
}

// A meeting is two agents that both lose, in a step that breaks a property.
const meeting = `{"schema": 1, "protocol": "p", "graph": "ports:1,2/0,2/0,1", "property": "led", "kind": "step",
"vars": [{"name": "leader", "kind": "bool"}], "states": [
	{"values": [[1], [1], [0]], "enabled": [{"node": 0, "action": "duel", "meets": 0}]},
	{"values": [[0], [0], [0]], "moves": [{"node": 0, "action": "duel", "meets": 0}]}]}`

func TestAFigureOfEachKindOfTrace(t *testing.T) {
	script := func(text string) string { return checktest.File(t, "p.star", `var("x", range(4))`+"\n"+text) }
	stuck := script(`action("fall", lambda v: v.x > 1, lambda v: dict(x = 1))
legitimate(all_nodes(lambda v: v.x == 0))`)
	relapses := script(`starts(all_nodes(lambda v: v.x == 0))
action("turn", lambda v: v.is_root, lambda v: dict(x = v.x % 3 + 1))
legitimate(all_nodes(lambda v: True))
lemma("rests", given = exactly(1, lambda v: v.x == 2), then = exactly(0, lambda v: v.x == 1), stays = True, steps = 0)`)
	var pictures []string
	for _, c := range []struct {
		result string
		shows  []string
	}{
		{saved(t, 1, "run kstate --graph ring:4 --set k=3"), []string{"the loop starts", "then step 0 again", "|1, 2, 3: copy|", "|loop|"}},
		{saved(t, 1, "run "+stuck+" --graph star:4"), []string{"|deadlock|"}},
		{saved(t, 1, "run "+relapses+" --graph path:2"), []string{"|given|", "fails here"}},
		{saved(t, 0, "run three-state --graph ring:8 --rounds"), []string{"|step 0|", "|step 79|", "|…|", "|legitimate|"}},
		{saved(t, 0, "run herman --graph ring:5 --daemon synchronous"), []string{"|step 0|", "in a node: x"}},
		{saved(t, 1, "verify --verifier published --graph ports:1,4/0,2,5/1,3/2/0,5/1,4"),
			[]string{"|accepted|", "|proper|", "makes the tree wrong", "[in, out]"}},
		{saved(t, 1, "simulate coloring --graph random:60 --daemon synchronous"), []string{"of 60 nodes that move most"}},
		{saved(t, 1, "simulate coloring --graph grid:15x15 --daemon synchronous"), []string{"of 225 nodes that move most"}},
		{checktest.File(t, "meeting.json", meeting), []string{"0: duel with 1", "these two meet next", "led fails", "|T|0|T|1|F|2|"}},
		{checktest.File(t, "roles.json", everyRole), []string{"a: flip (2/3)", "|55|", "at a port: r", "b.r[@<c>]=0", "copies of r"}},
	} {
		texts := textsOf(t, check(t, 0, "trace", c.result, "--format", "svg"))
		for _, part := range c.shows {
			if !strings.Contains(texts, part) {
				t.Errorf("a figure lacks %q:\n%s", part, texts)
			}
		}
		pictures = append(pictures, check(t, 0, "trace", c.result, "--format", "tikz"))
	}
	if text := typeset(t, pictures...); !strings.Contains(text, "then step 0 again") || !strings.Contains(text, "copies of r") {
		t.Errorf("the PDF has %s", text)
	}
}

// hostile are names, and what a PDF is to show for each.
var hostile = [][2]string{
	{`\input{x}`, `\input{x}`}, {`}; %#&$`, `}; %#&$`}, {`^^5c~"`, `^^5c~"`}, {"a--b", "a--b"}, {"<b>|</b>", "<b>|</b>"},
	{"!`x", "!`x"}, {"a\nb", `a\nb`}, {"Øß γ≤", "Øß γ≤"}, {"中", "[U+4E2D]"}, {"\uffff", "[U+FFFF]"},
	{"é_ž''", ""}, {"]]>&lt;", "]]>&lt;"}, {strings.Repeat("long", 500), "long"},
}

func TestNamesStayTextInFiguresAndTables(t *testing.T) {
	var pictures []string
	for _, name := range hostile {
		quoted := string(checktest.Must(json.Marshal(name[0])))
		everywhere := strings.NewReplacer(`"p"`, quoted, `"leader"`, quoted, `"duel"`, quoted, `"led"`, quoted,
			`"graph"`, `"summary": `+quoted+`, "names": [`+quoted+`, "u", "v"], "graph"`)
		path := checktest.File(t, "trace.json", everywhere.Replace(meeting))
		texts := textsOf(t, check(t, 0, "trace", path, "--format", "svg"))
		if len(name[0]) < 20 && !strings.ContainsAny(name[0], "\n\uffff") && !strings.Contains(texts, "|"+name[0]+"|") {
			t.Errorf("the SVG lacks %q: %s", name[0], texts)
		}
		pictures = append(pictures, check(t, 0, "trace", path, "--format", "tikz"))
	}
	script := checktest.File(t, "}$%.star", `var("x", bool)
action("clear", lambda v: v.x, lambda v: dict(x = False))
legitimate(terminal())
lemma("[a]&\\end{中}", then = terminal(), rounds = 1)`)
	pictures = append(pictures, check(t, 0, "sweep", script, "--nodes", "2", "--latex"))
	// The typewriter's grave accent is read back as a quotation mark.
	tight := strings.NewReplacer(" ", "", "‘", "`")
	text := tight.Replace(typeset(t, pictures...))
	if !strings.Contains(text, `Lemma[a]&\end{[U+4E2D]}`) {
		t.Errorf("the PDF lacks the lemma: %s", text)
	}
	for _, name := range hostile {
		if !strings.Contains(text, tight.Replace("root:"+name[1])) {
			t.Errorf("the PDF lacks %q: %s", name[1], text)
		}
	}
}

func TestTheFiguresOfTheDocsAreTrue(t *testing.T) {
	path := filepath.Join(checkout, "docs", "counterexample.svg")
	t.Chdir(t.TempDir())
	commands := 0
	for _, block := range codeBlock.FindAllStringSubmatch(contents("docs/publishing.md"), -1) {
		switch block[1] {
		case "python":
			writeBlock(t, block[2])
		case "sh":
			for command := range strings.Lines(block[2]) {
				output, err := exec.Command("sh", "-c", command).CombinedOutput()
				commands++
				if codeOf(err) > exitViolated {
					t.Fatalf("%s: %s", command, output)
				}
			}
		}
	}
	drawn := checktest.Must(os.ReadFile("counterexample.svg"))
	if *redraw {
		if err := os.WriteFile(path, drawn, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if commands < 6 || !slices.Equal(drawn, checktest.Must(os.ReadFile(path))) {
		t.Errorf("after %d commands, %s is not what they draw; go test ./cmd/check -run FiguresOfTheDocs -redraw writes it", commands, path)
	}
	var pieces []string
	for _, name := range checktest.Must(filepath.Glob("*.tex")) {
		pieces = append(pieces, string(checktest.Must(os.ReadFile(name))))
	}
	if text := typeset(t, pieces...); !strings.Contains(text, "the loop starts") || !strings.Contains(text, "worst bound") {
		t.Errorf("the PDF has %s", text)
	}
}

// shortArrows counts the arrows, and those whose tip is not at the rim of a card.
const shortArrows = `(() => {
	const cards = [...document.querySelectorAll("#network .card > rect")].map((rect) => rect.getBoundingClientRect());
	const heads = [...document.querySelectorAll("#network .pointer + path")];
	const isShort = (head) => {
		const m = head.getScreenCTM(), near = 3 * Math.hypot(m.a, m.b);
		return !cards.some((c) => c.left - near < m.e && m.e < c.right + near && c.top - near < m.f && m.f < c.bottom + near);
	};
	return [heads.length, heads.filter(isShort).length];
})()`

func TestThePageSavesItsFiguresAndItsArrowsArrive(t *testing.T) {
	checktest.Slow(t)
	ctx, out, downloads := openBrowser(t), t.TempDir(), t.TempDir()
	check(t, 0, "run", "bfs-tree", "--graph", "wheel:5", "--rounds", "--out", out)
	allowDownloads := chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, browser.SetDownloadBehavior,
			browser.SetDownloadBehaviorParams{Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: downloads})
		return err
	})
	err := chromedp.Do(ctx, chromedp.Navigate("file://"+out+"/trace-1.html#999"), allowDownloads,
		chromedp.Click(chromedp.CSS("#save-svg")), chromedp.Click(chromedp.CSS("#save-tikz")))
	if err != nil {
		t.Fatal(err)
	}
	if counts := checktest.Must(chromedp.Run(ctx, chromedp.Evaluate[[2]int](shortArrows))); counts != [2]int{4, 0} {
		t.Errorf("of %d arrows, %d stop short", counts[0], counts[1])
	}
	for name, format := range map[string]string{"trace.svg": "svg", "trace.tex": "tikz"} {
		want, got := check(t, 0, "trace", out, "--format", format), ""
		for got != want && ctx.Err() == nil {
			time.Sleep(20 * time.Millisecond)
			data, _ := os.ReadFile(filepath.Join(downloads, name)) // it may not be there yet
			got = string(data)
		}
		if got != want {
			t.Errorf("the page saves %s as %.200q", name, got)
		}
	}
}
