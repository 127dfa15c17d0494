package main

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"
)

// arguments are what follows a command's name, sorted out.
type arguments struct {
	// flags are as the parser is to get them.
	flags      []string
	positional []string
	// values has the last value of each flag, under its long name. For a flag that
	// takes NAME=VALUE, the key is as in "set NAME".
	values map[string]string
	help   bool
	// warnings say where the line could have meant something else.
	warnings []string
	// err is the first mistake. The other fields are filled in regardless.
	err error
}

func readArguments(known []cli.Flag, args []string) arguments {
	a := arguments{values: map[string]string{}}
	for i := 0; i < len(args); i++ {
		arg := args[i]
		name, value, hasValue := strings.Cut(strings.TrimLeft(arg, "-"), "=")
		flag := flagNamed(known, name)
		_, isSwitch := flag.(*cli.BoolFlag)
		switch {
		case arg == "--":
			a.positional = append(a.positional, args[i+1:]...)
			return a
		case arg == "-" || !strings.HasPrefix(arg, "-"):
			a.positional = append(a.positional, arg)
		case name == "help" || name == "h":
			a.help = true
		case flag == nil:
			a.flags = append(a.flags, arg) // for the parser to refuse
		case hasValue:
			a.set(flag, value)
		case isSwitch:
			a.set(flag, "true")
		case i+1 == len(args):
			a.err = cmp.Or(a.err, fmt.Errorf("the flag %s needs a value", arg))
		default:
			i++
			a.set(flag, args[i])
		}
	}
	return a
}

func flagNamed(flags []cli.Flag, name string) cli.Flag {
	for _, flag := range flags {
		if slices.Contains(flag.Names(), name) {
			return flag
		}
	}
	return nil
}

func (a *arguments) set(flag cli.Flag, value string) {
	name := flag.Names()[0]
	key := name
	switch flag.(type) {
	case *cli.IntFlag, *cli.Int64Flag, *cli.UintFlag, *cli.Uint64Flag:
		value = a.decimal(name, value)
	case *cli.StringSliceFlag:
		subject, _, _ := strings.Cut(value, "=")
		key += " " + subject
	}
	if earlier, ok := a.values[key]; ok && earlier != value {
		a.warn("--%s is given as %q and then as %q; the last counts", name, earlier, value)
	}
	a.values[key] = value
	a.flags = append(a.flags, "--"+name+"="+value)
}

// leadingZeros would make the parser read a number as octal.
var leadingZeros = regexp.MustCompile(`^([-+]?)[0_]+(\d)`)

// decimal returns a flag's number without its leading zeros.
func (a *arguments) decimal(name, number string) string {
	plain := leadingZeros.ReplaceAllString(number, "$1$2")
	asOctal, notOctal := strconv.ParseUint(strings.TrimPrefix(number, "+"), 0, 64)
	asDecimal, _ := strconv.ParseUint(strings.TrimPrefix(plain, "+"), 0, 64) // the parser reports a mistake
	if notOctal == nil && asOctal != asDecimal {
		a.warn("--%s %s is read as %s; for the octal number, write --%[1]s %[4]d", name, number, plain, asOctal)
	}
	return plain
}

func (a *arguments) warn(format string, args ...any) {
	a.warnings = append(a.warnings, fmt.Sprintf(format, args...))
}

// flagsFirst returns the arguments in the only order that the parser reads.
func (a arguments) flagsFirst() []string {
	if a.help {
		return []string{"--help"}
	}
	return slices.Concat(a.flags, []string{"--"}, a.positional)
}
