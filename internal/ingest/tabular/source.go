package tabular

import (
	"archive/zip"
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"os"
	"path"
	"runtime"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/sync/errgroup"
	"golang.org/x/text/encoding"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/ingest"
)

const (
	chunkBytes = 256 << 10
	maxWorkers = 4
)

var (
	gzipMagic, zipMagic = []byte{0x1f, 0x8b}, []byte("PK\x03\x04")
	errNotUTF8          = errors.New("the text is not UTF-8")
)

// source is delimited text that can be read again and again.
type source struct {
	file io.ReaderAt
	size int64
	// encoding is nil for UTF-8.
	encoding  encoding.Encoding
	separator byte
	// sheet is set for a sheet of a workbook: its rows leave out their last empty cells, and it is width wide.
	sheet bool
	width int
	// date1904 is set for a workbook whose serial dates count from 1904.
	date1904 bool
}

func newSource(file *os.File) (*source, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	return &source{file: file, size: info.Size()}, nil
}

// counter counts the bytes that are read from a file.
type counter struct {
	io.ReaderAt
	bytes int64
}

func (c *counter) ReadAt(p []byte, offset int64) (int, error) {
	n, err := c.ReaderAt.ReadAt(p, offset)
	c.bytes += int64(n)
	return n, err
}

// unpacker refuses a packed file that is damaged or grows out of all proportion.
type unpacker struct {
	io.Reader
	packed   *counter
	unpacked int64
}

func (u *unpacker) Read(p []byte) (int, error) {
	n, err := u.Reader.Read(p)
	u.unpacked += int64(n)
	if err := ingest.CheckUnpacked(u.packed.bytes, u.unpacked); err != nil {
		return 0, err
	}
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(err)
	}
	return n, err
}

func damaged(err error) error {
	return fault.Input("it is damaged or cut short (%v); save or download it again", err) //nolint:errorlint // An unexpected end must not pass for the end.
}

// open returns the bytes, unpacked but not decoded, and the count of those of the file that have been read.
func (s *source) open() (io.Reader, *counter, error) {
	read := &counter{ReaderAt: s.file}
	raw := bufio.NewReader(io.NewSectionReader(read, 0, s.size))
	var (
		unpacked io.Reader
		err      error
	)
	switch magic, _ := raw.Peek(len(zipMagic)); {
	case bytes.HasPrefix(magic, gzipMagic):
		unpacked, err = gzip.NewReader(raw)
	case bytes.HasPrefix(magic, zipMagic):
		unpacked, err = openOnlyTable(read, s.size)
	default:
		return raw, read, nil
	}
	if err != nil && !fault.IsInput(err) {
		err = damaged(err)
	}
	return &unpacker{Reader: unpacked, packed: read}, read, err
}

func openOnlyTable(file io.ReaderAt, size int64) (io.Reader, error) {
	archive, err := zip.NewReader(file, size)
	if err != nil {
		return nil, err
	}
	for _, extensions := range [][]string{{".csv", ".tsv"}, {".txt"}} {
		tables := slices.DeleteFunc(slices.Clone(archive.File), func(f *zip.File) bool {
			return !slices.Contains(extensions, strings.ToLower(path.Ext(f.Name))) || strings.HasPrefix(path.Base(f.Name), ".")
		})
		if len(tables) == 1 {
			return tables[0].Open()
		} else if len(tables) > 1 {
			break
		}
	}
	return nil, fault.Input("the archive holds neither a Shapefile nor exactly one CSV file; unpack it, and import the file that you mean")
}

// chunk is a run of whole records in UTF-8.
type chunk struct {
	text string
	// row is the number of its first line, and fraction the share of the file that has been read.
	row      int
	fraction float64
}

// chunks calls yield with each chunk in turn, until it returns false.
func (s *source) chunks(yield func(chunk) bool) error {
	reader, read, err := s.open()
	if err != nil {
		return err
	}
	if s.encoding != nil {
		reader = s.encoding.NewDecoder().Reader(reader)
	}
	buffer, filled, row := make([]byte, chunkBytes), 0, 1
	for {
		n, err := io.ReadFull(reader, buffer[filled:])
		last := errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
		if err != nil && !last {
			return err
		}
		if filled += n; row == 1 && bytes.HasPrefix(buffer[:filled], []byte("\ufeff")) {
			filled = copy(buffer, buffer[len("\ufeff"):filled])
		}
		text := string(buffer[:filled])
		if !last {
			text = text[:wholeRecords(text, s.separator)]
		}
		switch {
		case text == "" && !last && len(buffer) >= maxRow:
			return fault.Input("row %d: it is over the limit of %d MB; look for a quote that is not closed, or check that this is a table", row, maxRow>>20)
		case text == "" && !last:
			buffer = append(buffer, make([]byte, len(buffer))...)
			continue
		}
		if err := s.checkText(text, row); err != nil {
			return err
		}
		if !yield(chunk{text, row, float64(read.bytes) / float64(s.size)}) || last {
			return nil
		}
		row, filled = row+countLines(text), copy(buffer, buffer[len(text):filled])
	}
}

func (s *source) checkText(text string, row int) error {
	if s.encoding == nil {
		if !utf8.ValidString(text) {
			return errNotUTF8
		}
	} else if at := strings.Index(text, "\ufffd"); at >= 0 {
		return fault.Input("row %d: it has bytes that mean nothing in this encoding; name another with --encoding, or save the file as UTF-8", row+countLines(text[:at]))
	}
	return nil
}

func (s *source) scanner(c chunk) *scanner {
	return &scanner{text: c.text, separator: s.separator, next: c.row}
}

// process works on chunks on several cores, and gathers the results in the file's order.
// Only a few chunks are held at a time, and one alone if it is large.
func process[T any](ctx context.Context, s *source, work func(*scanner) (T, error), gather func(result T, fraction float64) error) error {
	type task struct {
		result   T
		err      error
		fraction float64
		// worked and gathered are closed in turn.
		worked, gathered chan struct{}
	}
	group, ctx := errgroup.WithContext(ctx)
	queue := make(chan *task, min(runtime.GOMAXPROCS(0), maxWorkers))
	var unread error
	group.Go(func() error {
		defer close(queue)
		unread = s.chunks(func(c chunk) bool {
			t := &task{fraction: c.fraction, worked: make(chan struct{}), gathered: make(chan struct{})}
			select {
			case queue <- t:
			case <-ctx.Done():
				return false
			}
			group.Go(func() error {
				defer close(t.worked)
				t.result, t.err = work(s.scanner(c))
				return nil
			})
			if len(c.text) > 4*chunkBytes {
				select {
				case <-t.gathered:
				case <-ctx.Done():
				}
			}
			return ctx.Err() == nil
		})
		return nil
	})
	group.Go(func() error {
		for t := range queue {
			if <-t.worked; t.err != nil {
				return t.err
			}
			if err := gather(t.result, t.fraction); err != nil {
				return err
			}
			close(t.gathered)
		}
		if unread != nil { // It is reported last, so that the first fault in the file is the one named.
			return unread
		}
		return ctx.Err()
	})
	return group.Wait()
}
