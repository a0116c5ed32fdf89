package sample

type box struct{ x, y, width, height int }

var (
	unnamed = box{1, 2, 3, 4} // want "names them"
	named   = box{x: 1, y: 2, width: 3, height: 4}
	table   = []struct{ a, b, c, d int }{{1, 2, 3, 4}}
)

func steps(n int, work func() bool) {
	if n = 1; work() { // want "a line of its own"
	}
	if n++; n > 2 { // want "a line of its own"
	}
	if done := work(); n > 2 { // want "a line of its own"
		_ = done
	}
	if done := work(); done {
	}
	switch twice := 2 * n; {
	case twice > len(table):
	case work(): // want "an empty case"
	}
}
