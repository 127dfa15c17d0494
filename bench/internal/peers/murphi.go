package peers

import (
	"fmt"
	"slices"
	"strings"
)

// murphi checks closure, and that no illegitimate configuration is a deadlock.
// Rumur cannot state that every execution converges.
func (m *Model) murphi() string {
	var out strings.Builder
	line := func(text string) { out.WriteString(text + "\n") }
	for _, x := range m.vars() {
		line(fmt.Sprintf("var %s: 0..%d;", x.Name, x.Size-1))
	}
	caches := m.refresh(m.everyone())
	for _, cache := range caches {
		line(fmt.Sprintf("var %s: boolean;", cache.Name))
	}
	line(fmt.Sprintf("function legitimate(): boolean; begin return %s; end;", m.Legitimate))
	for _, free := range m.starts() {
		var quantifiers []string
		var values []Let
		for _, x := range m.vars() {
			value := Num(x.Proper)
			if slices.Contains(free, x) {
				quantifiers = append(quantifiers, fmt.Sprintf("any_%s: 0..%d", x.Name, x.Size-1))
				value = "any_" + x.Name
			}
			values = append(values, Let{x.Name, value})
		}
		line(fmt.Sprintf("ruleset %s do startstate begin %s", strings.Join(quantifiers, "; "), statements("%s := %s; ", values)))
		if !m.OneFault {
			// Rumur starts its other threads only when a rule finds a new state. So
			// one configuration that others lead to is held back from the starts.
			all := m.vars()
			proper := All(Each(len(all), func(i int) Expr { return E("%s == %s", all[i].Name, Num(all[i].Proper)) })...)
			last := all[len(all)-1]
			line(fmt.Sprintf("if %s then %s := %d; end;", proper, last.Name, (last.Proper+1)%last.Size))
		}
		line(statements("%s := %s; ", caches) + "end; end;")
	}
	for _, set := range m.choices() {
		assignments, scratch := m.step(set)
		line(fmt.Sprintf("rule %s ==> var was: boolean;", m.allEnabled(set)))
		for _, s := range scratch {
			line(fmt.Sprintf("%s: 0..255;", s.Name))
		}
		body := statements("%s := %s; ", assignments, m.refresh(set))
		line(fmt.Sprintf(`begin was := legitimate(); %s assert !was || legitimate() "closure"; end;`, body))
	}
	line(fmt.Sprintf(`invariant "deadlock" !%s;`, m.deadlocked()))
	return strings.NewReplacer("==>", "==>", "==", "=", "&&", "&", "||", "|").Replace(out.String())
}
