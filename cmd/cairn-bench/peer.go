package main

import (
	"bytes"
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

//go:embed peers/*.py peers/*.java peers/*.c peers/pom.xml peers/requirements.txt
var peerFiles embed.FS

// peer is another library's program. It answers each line of its input with a line of JSON,
// and times its own work, so that the pipe does not count.
type peer struct {
	name    string // with its version
	command *exec.Cmd
	input   io.WriteCloser
	output  *json.Decoder
}

// answer holds whichever fields a peer's reply has.
type answer struct {
	Name      string
	Seconds   float64   // for one item, on average
	Features  int       // in a photo, on average
	IDs       [][]int64 // for each query
	Matches   int
	Correct   int
	Codes     [][]byte // for each frame
	Reference int      // that a photo shows, or -1
}

func (a answer) took() time.Duration { return time.Duration(a.Seconds * float64(time.Second)) }

// startPeer returns once the program has said its name, which means that it is ready.
func (b *bench) startPeer(ctx context.Context, program string, args ...string) (*peer, error) {
	command := exec.CommandContext(ctx, program, args...)
	command.Stderr = b.progress
	command.Env = append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1")
	input, inErr := command.StdinPipe()
	output, outErr := command.StdoutPipe()
	if err := errors.Join(inErr, outErr); err != nil {
		return nil, err
	}
	if err := command.Start(); err != nil {
		return nil, err
	}
	p := &peer{name: filepath.Base(program), command: command, input: input, output: json.NewDecoder(output)}
	hello, err := p.read()
	if err != nil {
		p.close()
		return nil, err
	}
	p.name = hello.Name
	return p, nil
}

func (p *peer) ask(words ...any) (answer, error) {
	if _, err := fmt.Fprintln(p.input, words...); err != nil {
		return answer{}, fmt.Errorf("%s has stopped: %w", p.name, err)
	}
	return p.read()
}

func (p *peer) read() (a answer, err error) {
	if err := p.output.Decode(&a); err != nil {
		return a, fmt.Errorf("%s gave no answer (its own message is above): %w", p.name, err)
	}
	return a, nil
}

// contender repeats one request, and keeps the latest answer in last.
func (p *peer) contender(last *answer, words ...any) contender {
	return func() (_ time.Duration, err error) {
		*last, err = p.ask(words...)
		return last.took(), err
	}
}

func (p *peer) close() {
	p.input.Close()
	_ = p.command.Wait() // a failure has shown already, as a missing answer
}

func (b *bench) startPython(ctx context.Context, script string, args ...string) (*peer, error) {
	environment := filepath.Join(b.cache, "python")
	python := filepath.Join(environment, "bin", "python")
	err := b.install("requirements.txt", environment, func(requirements string) error {
		if err := execute(ctx, nil, "python3", "-m", "venv", environment); err != nil {
			return err
		}
		return execute(ctx, nil, python, "-m", "pip", "install", "--quiet", "--requirement", requirements)
	})
	if err != nil {
		return nil, err
	}
	path, err := b.unpack(script)
	if err != nil {
		return nil, err
	}
	return b.startPeer(ctx, python, append([]string{path}, args...)...)
}

func (b *bench) startJava(ctx context.Context, source string, args ...string) (*peer, error) {
	jars := filepath.Join(b.cache, "jars")
	err := b.install("pom.xml", jars, func(pom string) error {
		return execute(ctx, nil, "mvn", "-B", "-q", "-f", pom, "dependency:copy-dependencies", "-DoutputDirectory="+jars)
	})
	if err != nil {
		return nil, err
	}
	path, err := b.unpack(source)
	if err != nil {
		return nil, err
	}
	return b.startPeer(ctx, "java", append([]string{"-XX:+UseSerialGC", "-Xms1g", "-cp", filepath.Join(jars, "*"), path}, args...)...)
}

// install calls fetch with the path of a list of packages, unless folder was filled from that
// very list.
func (b *bench) install(list, folder string, fetch func(path string) error) error {
	wanted, err := peerFiles.ReadFile("peers/" + list)
	if err != nil {
		return err
	}
	stamp := filepath.Join(folder, "installed")
	if installed, _ := os.ReadFile(stamp); bytes.Equal(installed, wanted) {
		return nil
	}
	path, err := b.unpack(list)
	if err != nil {
		return err
	}
	b.notef("Installing the packages of %s…", path)
	if err := fetch(path); err != nil {
		return err
	}
	return os.WriteFile(stamp, wanted, 0o644)
}

// unpack copies one of the peers' files to the cache, and returns its path there.
func (b *bench) unpack(name string) (string, error) {
	data, err := peerFiles.ReadFile("peers/" + name)
	if err != nil {
		return "", err
	}
	path := filepath.Join(b.cache, "peers", name)
	return path, writeFile(path, data)
}

// execute runs a program with further environment variables. Its output shows only if it fails.
func execute(ctx context.Context, environment []string, program string, args ...string) error {
	command := exec.CommandContext(ctx, program, args...)
	command.Env = append(os.Environ(), environment...)
	output, err := command.CombinedOutput()
	switch {
	case errors.Is(err, exec.ErrNotFound):
		return fmt.Errorf("%s is not installed, and this benchmark needs it", program)
	case err != nil:
		return fmt.Errorf("%s: %w\n%s", command, err, output)
	}
	return nil
}
