//go:build linux

package trials

import (
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/cairn/cairn/internal/testkit/testbucket"
)

// engines returns the conda environment that has OpenSearch and SeaweedFS.
func engines(t *testing.T) string {
	prefix := os.Getenv("CAIRN_ENGINES")
	if prefix == "" {
		t.Skip("CAIRN_ENGINES names no conda environment with opensearch and seaweedfs; .ci/steps/scale.sh makes one")
	}
	return prefix
}

// freePorts returns different ones.
func freePorts(n int) (ports []int) {
	for range n {
		l := must(net.Listen("tcp", "127.0.0.1:0"))
		defer l.Close()
		ports = append(ports, l.Addr().(*net.TCPAddr).Port)
	}
	return ports
}

// daemon is an engine's process, on loopback, which can be killed and started again.
type daemon struct {
	t        *testing.T
	url, dir string
	prepare  func() *exec.Cmd
	process  *exec.Cmd
}

func newDaemon(t *testing.T, port int) *daemon {
	d := &daemon{t: t, url: fmt.Sprint("http://127.0.0.1:", port), dir: must(os.MkdirTemp("", "cairn-engine-"))}
	t.Cleanup(func() {
		d.kill()
		if log, _ := os.ReadFile(filepath.Join(d.dir, "output")); t.Failed() {
			t.Logf("%s ended with:\n%s", d.url, log[max(0, len(log)-2000):])
		}
		os.RemoveAll(d.dir)
	})
	return d
}

func (d *daemon) start() {
	output := must(os.Create(filepath.Join(d.dir, "output")))
	defer output.Close()
	d.process = d.prepare()
	d.process.Dir, d.process.Stdout, d.process.Stderr = d.dir, output, output
	check(d.t, d.process.Start())
}

func (d *daemon) kill() {
	if d.process != nil {
		_ = d.process.Process.Kill()
		_ = d.process.Wait()
	}
}

// ask reports whether a request succeeds, and decodes its answer into out unless that is nil.
func (d *daemon) ask(method, path, body string, out any) bool {
	request := must(http.NewRequestWithContext(d.t.Context(), method, d.url+path, strings.NewReader(body)))
	request.Header.Set("Content-Type", "application/json")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return false
	}
	defer response.Body.Close()
	return response.StatusCode == http.StatusOK && (out == nil || json.NewDecoder(response.Body).Decode(out) == nil)
}

// patiently is eventually for what waits on a JVM's start.
func patiently(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(15 * time.Minute); !done(); time.Sleep(200 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// shortLived is the JVM's option that saves compiling for a long life.
const shortLived = "-XX:TieredStopAtLevel=1"

// startOpenSearch starts two data nodes, of which the first also manages the cluster.
func startOpenSearch(t *testing.T, jvmOptions ...string) (nodes [2]*daemon) {
	prefix, ports := engines(t), freePorts(4)
	home := filepath.Join(prefix, "libexec", "opensearch")
	check(t, os.MkdirAll(filepath.Join(home, "plugins"), 0o755))
	for i, roles := range []string{"data, cluster_manager", "data"} {
		d := newDaemon(t, ports[i])
		config := filepath.Join(d.dir, "config")
		check(t, os.CopyFS(config, os.DirFS(filepath.Join(home, "config"))))
		check(t, os.WriteFile(filepath.Join(config, "opensearch.yml"), fmt.Appendf(nil, `
node: {name: node%d, roles: [%s]}
network.host: 127.0.0.1
http.port: %d
transport.port: %d
path: {data: %[5]s/data, logs: %[5]s/logs}
discovery.seed_hosts: ["127.0.0.1:%[6]d"]
cluster.initial_cluster_manager_nodes: [node0]
cluster.routing.allocation.disk.threshold_enabled: false
`, i, roles, ports[i], ports[2+i], d.dir, ports[2]), 0o644))
		// The stock options write a log into the installation.
		options := "-Xms512m\n-Xmx512m\n-XX:+UseSerialGC\n-Djava.io.tmpdir=" + d.dir + "\n21-:-javaagent:agent/opensearch-agent.jar\n"
		check(t, os.WriteFile(filepath.Join(config, "jvm.options"), []byte(options+strings.Join(jvmOptions, "\n")), 0o644))
		account := ownedByNobody(t, d.dir)
		d.prepare = func() *exec.Cmd {
			cmd := command(filepath.Join(home, "bin", "opensearch"))
			cmd.Env = []string{"PATH=/usr/bin:/bin", "OPENSEARCH_JAVA_HOME=" + filepath.Join(prefix, "lib", "jvm"), "OPENSEARCH_PATH_CONF=" + config, "OPENSEARCH_TMPDIR=" + d.dir}
			cmd.SysProcAttr.Credential = account
			return cmd
		}
		d.start()
		nodes[i] = d
	}
	green(t, nodes)
	return nodes
}

// green waits until both nodes are there, with a copy of every shard.
func green(t *testing.T, nodes [2]*daemon) {
	patiently(t, "OpenSearch is green", func() bool {
		return nodes[1].ask(http.MethodGet, "/_cluster/health?wait_for_nodes=2&wait_for_status=green&timeout=1s", "", nil)
	})
}

// ownedByNobody gives a folder to the user that OpenSearch must run as when the trial is root's.
func ownedByNobody(t *testing.T, dir string) *syscall.Credential {
	if os.Getuid() != 0 {
		return nil
	}
	account := must(user.Lookup("nobody"))
	check(t, command("chown", "-R", account.Uid, dir).Run())
	return &syscall.Credential{Uid: uint32(must(strconv.Atoi(account.Uid))), Gid: uint32(must(strconv.Atoi(account.Gid)))}
}

// startSeaweedFS returns its S3 gateway, which has the bucket "photos" and takes testbucket's keys,
// and the URL of its filer, which lists objects without them.
func startSeaweedFS(t *testing.T) (s3, filer *daemon) {
	prefix, ports := engines(t), freePorts(8)
	testbucket.Isolate(t)
	s3, filer = newDaemon(t, ports[0]), &daemon{t: t, url: fmt.Sprint("http://127.0.0.1:", ports[2])}
	keys := filepath.Join(s3.dir, "s3.json")
	check(t, os.WriteFile(keys, fmt.Appendf(nil, `{"identities":[{"name":"cairn","actions":["Read","Write","List"],"credentials":[{"accessKey":%q,"secretKey":%q}]}]}`,
		testbucket.AccessKey, testbucket.SecretKey), 0o600))
	args := []string{"server", "-dir=" + s3.dir, "-ip=127.0.0.1", "-ip.bind=127.0.0.1", "-master.telemetry=false", "-master.volumeSizeLimitMB=64", "-volume.max=64",
		"-s3", "-s3.config=" + keys, "-s3.port.iceberg=0"}
	for i, part := range []string{"s3", "filer", "master", "volume"} {
		args = append(args, fmt.Sprintf("-%s.port=%d", part, ports[2*i]), fmt.Sprintf("-%s.port.grpc=%d", part, ports[2*i+1]))
	}
	s3.prepare = func() *exec.Cmd {
		cmd := command(filepath.Join(prefix, "bin", "weed"), args...)
		cmd.Env = []string{"HOME=" + s3.dir}
		return cmd
	}
	s3.start()
	patiently(t, "SeaweedFS takes a file", func() bool {
		request := must(http.NewRequestWithContext(t.Context(), http.MethodPut, filer.url+"/buckets/photos/first", strings.NewReader("first")))
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			return false
		}
		response.Body.Close()
		return response.StatusCode == http.StatusCreated && s3.ask(http.MethodGet, "/healthz", "", nil)
	})
	return s3, filer
}

// goTest runs ordinary tests again, against a real engine.
func goTest(t *testing.T, variable string, args ...string) {
	suite := command("go", append([]string{"test", "-count=1"}, args...)...)
	suite.Env = append(os.Environ(), variable)
	out, err := suite.CombinedOutput()
	t.Logf("\n%s", out)
	check(t, err)
}
