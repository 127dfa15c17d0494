package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/testdata/checktest"
)

var (
	codeBlock = regexp.MustCompile("(?s)```(\\w+)\n(.*?)```")
	link      = regexp.MustCompile(`\]\(([^)#]*)(?:#([^)]*))?\)`)
)

func contents(name string) string {
	return string(checktest.Must(os.ReadFile(filepath.Join(checkout, name))))
}

// writeBlock saves a block of the docs as the file that its first comment names.
func writeBlock(t *testing.T, block string) {
	name, _, _ := strings.Cut(strings.TrimLeft(block, "#% "), "\n")
	if err := os.WriteFile(name, []byte(block), 0o666); err != nil {
		t.Fatal(err)
	}
}

// In a console block, the output must have what is shown, with "..." for a gap.
func TestTheTutorial(t *testing.T) {
	t.Chdir(t.TempDir())
	commands := 0
	for _, block := range codeBlock.FindAllStringSubmatch(contents("docs/tutorial.md"), -1) {
		if block[1] != "console" {
			writeBlock(t, block[2])
			continue
		}
		for _, exchange := range strings.Split("\n"+block[2], "\n$ ")[1:] {
			command, shown, _ := strings.Cut(exchange, "\n")
			output, err := exec.Command("sh", "-c", command).Output()
			commands++
			if codeOf(err) > 1 {
				t.Fatalf("%s: %v", command, err)
			}
			for part := range strings.SplitSeq(shown, "...\n") {
				if !strings.Contains(string(output), part) {
					t.Errorf("%s does not print\n%s\nbut\n%s", command, part, output)
				}
			}
		}
	}
	if commands < 7 {
		t.Errorf("only %d commands were found", commands)
	}
}

// anchors names a page's headings as GitHub does.
func anchors(page string) (names []string) {
	punctuation := regexp.MustCompile(`[^\pL\pN _-]`)
	for _, m := range regexp.MustCompile(`(?m)^#+ (.*)$`).FindAllStringSubmatch(page, -1) {
		names = append(names, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(m[1]), ""), " ", "-"))
	}
	return names
}

func TestLinksInTheDocsLeadSomewhere(t *testing.T) {
	for _, path := range append(checktest.Must(filepath.Glob(checkout+"/docs/*.md")), checkout+"/README.md") {
		for _, m := range link.FindAllStringSubmatch(string(checktest.Must(os.ReadFile(path))), -1) {
			target := path
			if m[1] != "" {
				target = filepath.Join(filepath.Dir(path), m[1])
			}
			text, err := os.ReadFile(target)
			if err != nil || m[2] != "" && !slices.Contains(anchors(string(text)), m[2]) {
				t.Errorf("%s has a dead link, %s", path, m[0])
			}
		}
	}
}
