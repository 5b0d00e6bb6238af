//go:build linux

package trials

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/curation/adminclient"
	"github.com/cairn/cairn/internal/scene"
	"github.com/cairn/cairn/internal/testkit/testserver"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
)

// binary is the cairn command, built from this checkout unless CAIRN_TRIAL_BINARY names another.
var binary string

func TestMain(m *testing.M) {
	if os.Getenv("CAIRN_TRIALS") == "" {
		fmt.Println("skipped: set CAIRN_TRIALS to full or short")
		return
	}
	if binary = os.Getenv("CAIRN_TRIAL_BINARY"); binary != "" {
		m.Run()
		return
	}
	dir := must(os.MkdirTemp("", "cairn-trials-"))
	defer os.RemoveAll(dir)
	binary = filepath.Join(dir, "cairn")
	if out, err := exec.Command("go", "build", "-o", binary, "../../cmd/cairn").CombinedOutput(); err != nil {
		panic(string(out))
	}
	m.Run()
}

// sized picks the amount of work.
func sized(short, full int) int {
	if os.Getenv("CAIRN_TRIALS") == "short" {
		return short
	}
	return full
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// command makes a child that dies with the trial, whatever ends that.
func command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	return cmd
}

// cairn runs a command that must succeed, and returns its standard output.
func cairn(t *testing.T, args ...string) string {
	t.Helper()
	var problems bytes.Buffer
	cmd := command(binary, args...)
	cmd.Stderr = &problems
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("cairn %s: %v\n%s%s", strings.Join(args, " "), err, out, &problems)
	}
	return strings.TrimSpace(string(out))
}

// process is a running `cairn serve`.
type process struct {
	*exec.Cmd
	url string
	// wait returns how it ended, and may be called again.
	wait func() error
}

var serveFlags = []string{"--listen", "127.0.0.1:0", "--log-format", "json", "--open", "--rate", "0"}

func serve(t *testing.T, db string, flags ...string) *process {
	t.Helper()
	return start(t, command(binary, append(append([]string{"serve", "--db", db}, serveFlags...), flags...)...))
}

// start returns once the server is ready.
func start(t *testing.T, cmd *exec.Cmd) *process {
	t.Helper()
	log := must(cmd.StderrPipe())
	check(t, cmd.Start())
	p := &process{Cmd: cmd, wait: sync.OnceValue(cmd.Wait)}
	t.Cleanup(p.kill)
	var said []string
	lines := bufio.NewScanner(log)
	for p.url == "" {
		if !lines.Scan() {
			t.Fatalf("the server did not start:\n%s", strings.Join(said, "\n"))
		}
		var line struct{ Msg, URL string }
		if said = append(said, lines.Text()); json.Unmarshal(lines.Bytes(), &line) == nil && line.Msg == "listening" {
			p.url = line.URL
		}
	}
	go func() {
		for lines.Scan() {
			if strings.Contains(lines.Text(), "a request failed") { // the cause of an internal error
				fmt.Println(lines.Text())
			}
		}
	}()
	eventually(t, "the server is ready", func() bool { return p.health() == http.StatusOK })
	return p
}

func (p *process) health() int {
	response, err := http.Get(p.url + "/healthz")
	if err != nil {
		return 0
	}
	response.Body.Close()
	return response.StatusCode
}

// kill is kill -9.
func (p *process) kill() {
	_ = p.Process.Kill()
	_ = p.wait()
}

func (p *process) admin(token string) *adminclient.Client {
	return must(adminclient.New(p.url, token, nil))
}

// anchored readies a new catalogue: it gets the test model, and scene 0 as the landmark "anchor".
func anchored(t *testing.T, c *adminclient.Client) {
	check(t, c.UseModel(t.Context(), testserver.Model(t, 0).Bytes()))
	must(c.AddReference(t.Context(), admin.Details{ID: "anchor"}, "", bytes.NewReader(testserver.Scene(0))))
}

// anchorQuery describes another view of the anchor.
func anchorQuery(t *testing.T, m *sdk.Model) sdk.Query {
	luma := scene.View(0, 1)
	view := &photo.Photo{Luma: luma, Width: luma.Rect.Dx(), Height: luma.Rect.Dy()}
	return must(sdk.NewEncoder(m, sdk.EncoderOptions{}).DescribeQuery(t.Context(), view, sdk.Options{}))
}

func isAnchor(result *sdk.Result) bool {
	return result.Recognized && result.Matches[0].Landmark.ID == "anchor"
}
