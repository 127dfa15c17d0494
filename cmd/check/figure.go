package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/stabcheck/stabcheck/cmd/check/internal/drawing"
	"github.com/stabcheck/stabcheck/cmd/check/internal/figure"
	"github.com/stabcheck/stabcheck/cmd/check/internal/viewer"
)

const forFigures = "For svg and tikz"

func figureFlags() []cli.Flag {
	return []cli.Flag{
		text(forFigures, "part", "draw only one `PART`: "+oneOf(figure.Parts), figure.Both),
		text(forFigures, "steps", "show the `STEPS` listed, such as 0,3..5,last", "those that matter"),
		text(forFigures, "vars", "show the variables and constants `NAME,...`", "up to five, those that change most"),
		widthFlag(forFigures, "figure"),
	}
}

func widthFlag(category, what string) cli.Flag {
	return text(category, "width", "fit the "+what+" to a `WIDTH` in pt, mm, cm or in", fmt.Sprintf("%dpt, a column", drawing.Column))
}

// widthOf reads the [widthFlag], in TeX's points.
func widthOf(c *cli.Context) (float64, error) {
	if !c.IsSet("width") {
		return drawing.Column, nil
	}
	return parseWidth(c.String("width"))
}

// drawer reads the flags of a figure, and returns what draws it.
func drawer(c *cli.Context, format drawing.Format) (render, error) {
	options := figure.Options{Format: format, Part: c.String("part"), Steps: c.String("steps")}
	if c.IsSet("vars") {
		for name := range strings.SplitSeq(c.String("vars"), ",") {
			options.Vars = append(options.Vars, strings.TrimSpace(name))
		}
	}
	var err error
	options.Width, err = widthOf(c)
	return func(t viewer.Trace) ([]byte, error) {
		d, warnings, err := figure.Draw(t, options)
		if err != nil {
			return nil, err
		}
		for _, warning := range warnings {
			warn(warning)
		}
		return format.Write(d), nil
	}, err
}

// refuseFigureFlags is for the formats that show all of a trace.
func refuseFigureFlags(c *cli.Context) error {
	flags := figureFlags()
	i := slices.IndexFunc(flags, func(f cli.Flag) bool { return c.IsSet(f.Names()[0]) })
	if i < 0 {
		return nil
	}
	return fmt.Errorf("--%s goes with --format svg or --format tikz", flags[i].Names()[0])
}

// parseWidth returns a length in TeX's points.
func parseWidth(text string) (float64, error) {
	const inch, narrowest, widest = 72.27, 120, 1200
	for _, unit := range []struct {
		name   string
		points float64
	}{{"pt", 1}, {"mm", inch / 25.4}, {"cm", inch / 2.54}, {"in", inch}} {
		digits, hasUnit := strings.CutSuffix(text, unit.name)
		number, err := strconv.ParseFloat(digits, 64)
		width := number * unit.points
		if hasUnit && err == nil && narrowest <= width && width <= widest {
			return width, nil
		}
	}
	return 0, fmt.Errorf("--width takes a length from %dpt to %dpt, such as 12cm, 5.5in or 347pt, not %q", narrowest, widest, text)
}
