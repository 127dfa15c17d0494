package viewer

import (
	"bytes"
	"embed"
	"html/template"
)

//go:embed page/*.js page/page.html
var assets embed.FS

// scripts are joined in this order.
var scripts = []string{"common.js", "layout.js", "network.js", "labelling.js", "grid.js", "execution.js", "downloads.js"}

//go:embed page/style.css
var style string

// A Download is a file that the page has a button to save.
type Download struct {
	Label string `json:"label"`
	Name  string `json:"name"`
	Text  string `json:"text"`
}

// HTML returns one page that needs nothing else, and no network.
func (t Trace) HTML(downloads []Download) ([]byte, error) {
	var script []byte
	for _, name := range scripts {
		text, err := assets.ReadFile("page/" + name)
		if err != nil {
			return nil, err
		}
		script = append(script, text...)
	}
	page, err := template.ParseFS(assets, "page/page.html")
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = page.Execute(&out, struct {
		Trace     Trace
		Downloads []Download
		Style     template.CSS
		Script    template.JS
	}{t, downloads, template.CSS(style), template.JS(script)})
	return out.Bytes(), err
}
