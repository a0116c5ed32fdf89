// Package report turns results into one HTML file that works offline, and into
// charts for slides.
package report

import (
	"bytes"
	_ "embed"
	"html/template"
	"regexp"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/cachescape/cachescape/cmd/internal/present"
)

// ChartFormats are the kinds of file that a chart can be saved as.
var ChartFormats = []string{"svg", "png", "pdf"}

// Page is a report.
type Page struct {
	Title, Subtitle string
	Findings        []string
	Warnings        []string
	Sections        []Section
	Sources         []Source
}

// Section is a heading over a chart, a table or some fixed-width text.
type Section struct {
	Title, Note string
	Chart       *Chart
	Table       *present.Table
	Text        string
	Wide        bool
}

// Source is a scenario that a report carries.
type Source struct{ Title, Text string }

// Chart is a picture that can be drawn in any format.
type Chart struct {
	Name          string
	width, height vg.Length
	draw          func(draw.Canvas)
}

// chart adds a section, unless there is nothing to draw.
func (p *Page) chart(title, note string, c *Chart) {
	if c != nil {
		p.Sections = append(p.Sections, Section{Title: title, Note: note, Chart: c, Wide: c.width > chartWidth})
	}
}

func (p *Page) table(title string, t *present.Table) {
	p.Sections = append(p.Sections, Section{Title: title, Table: t, Wide: true})
}

var fontFamily = regexp.MustCompile(`font-family:[^;"]*`)

// Render draws the chart in one of [ChartFormats].
func (c *Chart) Render(format string) ([]byte, error) {
	var canvas vg.CanvasWriterTo
	switch format {
	case "png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(c.width, c.height), vgimg.UseDPI(216))}
	case "pdf":
		canvas = vgpdf.New(c.width, c.height)
	default:
		canvas = vgsvg.New(c.width, c.height)
	}
	c.draw(draw.New(canvas))
	var out bytes.Buffer
	if _, err := canvas.WriteTo(&out); err != nil || format != "svg" {
		return out.Bytes(), err
	}
	// Arial and Helvetica have the metrics of the font that the text was measured in.
	return fontFamily.ReplaceAll(out.Bytes(), []byte("font-family:Liberation Sans,Arial,Helvetica,sans-serif")), nil
}

// SVG returns the chart as an element for a page. The canvas escapes all text.
func (c *Chart) SVG() (template.HTML, error) {
	svg, err := c.Render("svg")
	return template.HTML(svg[max(bytes.Index(svg, []byte("<svg")), 0):]), err
}

//go:embed page.html
var pageTemplate string

// Files returns report.html and, in each of the given formats, the charts, by path.
func (p *Page) Files(formats []string) (map[string][]byte, error) {
	isText := func(t *present.Table, column int) bool { _, text := t.Heading(column); return text }
	heading := func(t *present.Table, column int) string { name, _ := t.Heading(column); return name }
	var html bytes.Buffer
	err := template.Must(template.New("").Funcs(template.FuncMap{"isText": isText, "heading": heading}).
		Parse(pageTemplate)).Execute(&html, p)
	files := map[string][]byte{"report.html": html.Bytes()}
	for _, section := range p.Sections {
		for i := 0; err == nil && section.Chart != nil && i < len(formats); i++ {
			files["charts/"+section.Chart.Name+"."+formats[i]], err = section.Chart.Render(formats[i])
		}
	}
	return files, err
}
