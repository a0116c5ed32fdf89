package traces

import (
	"bytes"
	"cmp"
	"fmt"
)

// learn settles from the sample what one line may leave open.
func (in *interpreter) learn(sample [][]byte, l *layout) error {
	in.times.order, in.times.given = cmp.Or(in.times.order, in.dateOrder), l.timeLayout
	serial, example := in.TimeFormat == "", ""
	split, r := l.open(), new(row)
	for _, line := range sample {
		if split(line, r) != nil {
			continue
		}
		for _, f := range []field{fieldDate, fieldTime, fieldUploaded} {
			in.times.learnDateOrder(unbracket(r.fields[f]))
		}
		text := r.fields[fieldTime]
		if text == nil {
			text = r.fields[fieldDate]
		}
		serial = serial && r.separator != 0 && r.units[fieldTime] == 0 && maybeSerial(text)
		if bytes.ContainsAny(text, ".,") {
			example = string(text)
		}
	}
	in.uploads.order, in.dateOrder = in.times.order, in.times.order
	if serial && example != "" {
		return ambiguity{
			fmt.Errorf("times such as %s may be seconds or a spreadsheet's days; "+
				"settle it with --time-format s or --time-format serial (in a scenario, time_format)", example),
		}
	}
	return nil
}

func (in *interpreter) readTimes(r *row, record *Record) (err error) {
	text := wholeTime(r.fields[fieldDate], r.fields[fieldTime], &in.scratch)
	if zone := r.fields[fieldZone]; zone != nil || len(in.times.beside) > 0 {
		in.times.setZone(zone)
		in.uploads.setZone(zone)
	}
	if text != nil {
		record.Time, err = in.times.parse(text, r.units[fieldTime])
	}
	if uploaded := r.fields[fieldUploaded]; err == nil && !absent(uploaded) {
		record.Uploaded, err = in.uploads.parse(uploaded, 0)
	}
	return err
}

// wholeTime puts a row's date before its time, if that is only a time of day.
func wholeTime(date, text []byte, scratch *[]byte) []byte {
	if text == nil {
		return date
	}
	if len(date) == 0 || !hasColon(text[:min(len(text), len("12:"))]) {
		return text
	}
	*scratch = append((*scratch)[:0], date...)
	*scratch = append(*scratch, ' ')
	*scratch = append(*scratch, text...)
	return *scratch
}
