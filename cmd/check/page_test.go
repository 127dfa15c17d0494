package main

import (
	"context"
	"encoding/json"
	"encoding/xml"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/stabcheck/stabcheck/testdata/checktest"
)

var awkward = []string{"<script>", `a"b`, "é", "</script><img src=x>", `\N&amp;`, "f"}

// awkwardResults writes a livelock and a verifier's counterexample, on nodes with awkward names.
func awkwardResults(t *testing.T) (livelock, labelling string) {
	graph := func(edges ...[2]int) string {
		var text string
		for _, e := range edges {
			text += `"` + strings.ReplaceAll(awkward[e[0]], `"`, `""`) + `","` + strings.ReplaceAll(awkward[e[1]], `"`, `""`) + "\"\n"
		}
		return checktest.File(t, "net.csv", text)
	}
	livelock, labelling = t.TempDir(), t.TempDir()
	check(t, 1, "run", "kstate", "--set", "k=3", "--from", "faults:2", "--out", livelock,
		"--graph", graph([][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 0}}...))
	check(t, 1, "verify", "--verifier", "published", "--out", labelling,
		"--graph", graph([][2]int{{0, 1}, {0, 4}, {1, 2}, {1, 5}, {2, 3}, {4, 5}}...))
	check(t, 0, "replay", livelock)
	check(t, 0, "replay", labelling)
	return livelock, labelling
}

func wantNames(t *testing.T, where, text string) {
	t.Helper()
	for _, name := range awkward[:5] {
		if !strings.Contains(text, name) {
			t.Errorf("%s does not show the name %s", where, name)
		}
	}
}

// textOf returns the character data of an XML document, which must be well formed.
func textOf(t *testing.T, document []byte) (text string) {
	decoder := xml.NewDecoder(strings.NewReader(string(document)))
	for {
		token, err := decoder.Token()
		if data, ok := token.(xml.CharData); ok {
			text += string(data)
		} else if err != nil && err != io.EOF {
			t.Fatal(err)
		} else if err != nil {
			return text
		}
	}
}

func TestNamesStayTextInXMLAndGraphviz(t *testing.T) {
	livelock, labelling := awkwardResults(t)
	wantNames(t, "JUnit", textOf(t, checktest.Must(os.ReadFile(filepath.Join(livelock, "junit.xml")))))
	checktest.Need(t, "dot")
	for _, dir := range []string{livelock, labelling} {
		cmd := exec.Command("dot", "-Tsvg")
		cmd.Stdin = strings.NewReader(check(t, 0, "trace", dir, "--format", "dot"))
		wantNames(t, "Graphviz", textOf(t, checktest.Must(cmd.Output())))
	}
}

// openBrowser fails the test on any console message, exception or request but for a file.
func openBrowser(t *testing.T) context.Context {
	checktest.Need(t, "chromium")
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath("chromium"), chromedp.DisableGPU, chromedp.WSURLReadTimeout(time.Minute),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, stop := context.WithTimeout(context.Background(), 2*time.Minute)
	ctx, quit := chromedp.NewExecAllocator(ctx, options...)
	var mu sync.Mutex
	var problems []string
	pages := 0
	ctx, closeTab := chromedp.NewContext(ctx, chromedp.WithListener(func(event any) {
		mu.Lock()
		defer mu.Unlock()
		switch e := event.(type) {
		case *runtime.EventExceptionThrown, *runtime.EventConsoleAPICalled, *log.EventEntryAdded:
			problems = append(problems, string(checktest.Must(json.Marshal(e))))
		case *network.EventRequestWillBeSent:
			if url := e.Request.URL; strings.HasPrefix(url, "file:") && e.Type == network.ResourceTypeDocument {
				pages++
			} else if !strings.HasPrefix(url, "data:") {
				problems = append(problems, "a request for "+url)
			}
		}
	}))
	t.Cleanup(func() {
		chromedp.Cancel(ctx)
		closeTab()
		quit()
		stop()
		mu.Lock()
		if len(problems) > 0 || pages == 0 {
			t.Errorf("on %d pages, the browser reports %q", pages, problems)
		}
	})
	return ctx
}

func TestALemmasPageShowsWhereItsGivenIsMet(t *testing.T) {
	checktest.Slow(t)
	ctx, out := openBrowser(t), t.TempDir()
	check(t, 1, "run", checktest.File(t, "p.star", `
var("x", range(4))
starts(all_nodes(lambda v: v.x == 0))
action("turn", lambda v: v.is_root, lambda v: dict(x = v.x % 3 + 1))
legitimate(all_nodes(lambda v: True))
lemma("rests", given = exactly(1, lambda v: v.x == 2), then = exactly(0, lambda v: v.x == 1), stays = True, steps = 0)`),
		"--graph", "path:2", "--out", out)
	if err := chromedp.Do(ctx, chromedp.Navigate("file://"+out+"/trace-1.html")); err != nil {
		t.Fatal(err)
	}
	steps := checktest.Must(chromedp.Run(ctx, chromedp.TextContent(chromedp.CSS("#steps"))))
	if !strings.Contains(steps, "given holds here") || !strings.Contains(steps, "goal fails here") {
		t.Errorf("the steps are %q", steps)
	}
}

func TestThePagesInABrowser(t *testing.T) {
	checktest.Slow(t)
	ctx := openBrowser(t)
	livelock, labelling := awkwardResults(t)
	type action = chromedp.Action[chromedp.Void]
	read := func(selector chromedp.CSS, actions ...action) string {
		t.Helper()
		if err := chromedp.Do(ctx, actions...); err != nil {
			t.Fatal(err)
		}
		return checktest.Must(chromedp.Run(ctx, chromedp.TextContent(selector)))
	}
	expect := func(part string, actions ...action) {
		t.Helper()
		if got := read("#position", actions...); !strings.Contains(got, part) {
			t.Errorf("the page is at %q, want %q", got, part)
		}
	}
	click := func(selector chromedp.CSS) action { return chromedp.Click(selector) }

	wantNames(t, "the index", read("body", chromedp.Navigate("file://"+livelock+"/index.html")))
	expect("step 0 of", click("a"), chromedp.WaitReady(chromedp.CSS("#network .card")))
	first := read("#network")
	wantNames(t, "the network", first)
	expect("step 1 of", click("#forward"))
	if read("#network") == first {
		t.Error("a step does not change the drawing")
	}
	expect("step 2 of", chromedp.KeyEvent(kb.ArrowRight))
	expect("step 1 of", chromedp.KeyEvent(kb.ArrowLeft))
	expect("in the loop", chromedp.KeyEvent(kb.End))
	last := read("#position")
	expect("in the loop", chromedp.KeyEvent(kb.ArrowRight))
	if read("#position") == last {
		t.Error("a step from the end does not go round the loop")
	}
	expect("step 0 of", chromedp.KeyEvent(kb.Home))
	read("#play", click("#play"), chromedp.WaitReady(chromedp.CSS("#steps li:nth-child(n+3).current")), click("#play"))
	if !strings.Contains(read("#grid"), "the loop") || !strings.Contains(read("#steps"), "the loop starts here") {
		t.Error("the loop is not marked")
	}

	wantNames(t, "the trees", read("#sides", chromedp.Navigate("file://"+labelling+"/trace-1.html")))
	read("#sides .edge.blamed")
	read("#sides .bar.blamed")
}

func TestAPageShowsWhoMetWhomAndWhoWasToldWhat(t *testing.T) {
	checktest.Slow(t)
	ctx := openBrowser(t)
	for command, want := range map[string]string{
		"run israeli-jalfon --graph ring:5 --daemon central":      `node \d+.* meets node \d`,
		"run israeli-jalfon --graph complete:12 --daemon central": `node \d+.* meets node \d`,
		"run two-clock --graph complete:3":                        `node 0 .* as node 2 says bit=1`,
	} {
		out := t.TempDir()
		check(t, 1, append(strings.Fields(command), "--out", out)...)
		if err := chromedp.Do(ctx, chromedp.Navigate("file://"+out+"/trace-1.html#1")); err != nil {
			t.Fatal(err)
		}
		if text := checktest.Must(chromedp.Run(ctx, chromedp.Text(chromedp.CSS("body")))); !regexp.MustCompile(want).MatchString(text) {
			t.Errorf("the page of %s does not show %s:\n%s", command, want, text)
		}
	}
}
