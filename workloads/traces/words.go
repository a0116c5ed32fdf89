package traces

import "bytes"

func isBlankByte(c byte) bool { return c == ' ' || c == '\t' }

func skipBlanks(text []byte) []byte {
	for len(text) > 0 && isBlankByte(text[0]) {
		text = text[1:]
	}
	return text
}

// nextWord returns the first word of text, which must not start with a blank, and what
// follows from the next word on. Blanks do not end a word within quotes, brackets or
// braces, or after the comma of a list such as X-Forwarded-For's.
func nextWord(text []byte) (word, rest []byte) {
	end := 0
	switch text[0] {
	case '"':
		end = closingQuote(text, 1)
	case '[':
		end = bytes.IndexByte(text, ']') + 1
	case '{':
		end = bytes.IndexByte(text, '}') + 1
	}
	for ; end < len(text); end++ {
		c := text[end]
		if c > '"' { // the usual case
			continue
		}
		if c == '"' && end > 0 && text[end-1] == '=' {
			end = closingQuote(text, end+1) - 1
		} else if isBlankByte(c) && !continuesList(text, end) {
			break
		}
	}
	return text[:end], skipBlanks(text[end:])
}

// firstWords cuts text after so many words, or all that it has.
func firstWords(text []byte, words int) (first, rest []byte) {
	rest = text
	for ; words > 0 && len(rest) > 0; words-- {
		_, rest = nextWord(rest)
	}
	return bytes.TrimRight(text[:len(text)-len(rest)], " \t"), rest
}

// nextUsualWord is nextWord and unwrap for a word that ends at a space or with the text, and has
// nothing that needs thought.
func nextUsualWord(text []byte) (word, rest []byte, ok bool) {
	end := 0
	if len(text) > 0 && text[0] == '[' {
		word, _, ok = cutAt(text[1:], ']')
		if !ok {
			return nil, nil, false
		}
		end = len(word) + len("[]")
	} else {
		for end < len(text) && text[end] > ',' && text[end] < '{' {
			end++
		}
		word = text[:end]
	}
	if end == len(text) {
		return word, nil, end > 0
	}
	return word, text[end+1:], end > 0 && text[end] == ' '
}

func continuesList(text []byte, blank int) bool {
	return blank > 1 && text[blank-1] == ',' && blank+1 < len(text) && text[blank+1] != '"' && text[blank+1] != '['
}

// closingQuote returns the index after the next quote that ends a word and is not escaped,
// or the length of a line that was cut short.
func closingQuote(text []byte, from int) int {
	for {
		i := bytes.IndexByte(text[from:], '"')
		if i < 0 {
			return len(text)
		}
		from += i + 1
		if (from == len(text) || isBlankByte(text[from])) && !isEscaped(text, from-1) {
			return from
		}
	}
}

func isEscaped(text []byte, at int) bool {
	escaped := false
	for ; at > 0 && text[at-1] == '\\'; at-- {
		escaped = !escaped
	}
	return escaped
}

// nextRequest is nextWord for a quoted request. Old servers leave quotes in one unescaped,
// so it ends at the first that follows a protocol or comes before a status.
func nextRequest(text []byte) (word, rest []byte) {
	first := closingQuote(text, 1)
	for end := first; end < len(text); end = closingQuote(text, end) {
		after := skipBlanks(text[end:])
		beforeStatus := len(after) >= 3 && isDigit(after[0]) && isDigit(after[1]) &&
			isDigit(after[2]) && (len(after) == 3 || after[3] == ' ')
		if beforeStatus || bytes.Contains(text[max(end-len(` HTTP/1.1"`), 0):end], []byte(" HTTP/")) {
			return text[:end], after
		}
	}
	return text[:first], skipBlanks(text[first:])
}

// unwrap returns a word without its quotes or brackets.
func unwrap(word []byte) []byte {
	if len(word) > 0 && word[0] == '"' {
		return bytes.TrimSuffix(word[1:], []byte(`"`))
	}
	return unbracket(word)
}

func unbracket(word []byte) []byte {
	if last := len(word) - 1; last > 0 && (word[0] == '[' && word[last] == ']' || word[0] == '(' && word[last] == ')') {
		return word[1 : len(word)-1]
	}
	return word
}
