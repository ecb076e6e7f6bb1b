using System.Net;
using System.Text.RegularExpressions;
using EegSearch.EndToEnd.Tests.Harness;
using EegSearch.Shared.Documents;
using EegSearch.Tests;
using k8s;
using k8s.Models;

namespace EegSearch.EndToEnd.Tests.Deployment;

public sealed class ManifestTests : IDisposable
{
    private readonly Workspace _user = new();

    public void Dispose() => _user.Dispose();

    [Theory]
    [InlineData("k8s", true, true)]
    [InlineData("k8s/overlays/cpu", false, true)]
    [InlineData("k8s/overlays/external-database", true, false)]
    public async Task Kustomization_Rendered_FitsTheSchemaAndNamesOnlyWhatExists(
        string folder,
        bool gpu,
        bool postgres
    )
    {
        var (objects, scaler) = await RenderAsync(folder);

        var pods = Pods(objects);
        Assert.Equal(postgres, pods.ContainsKey("postgres"));
        Assert.Equal(gpu, pods["worker"].Containers[0].Resources.Limits.ContainsKey("nvidia.com/gpu"));
        Assert.Equal(gpu, pods["worker"].Containers[0].Args.Contains("cuda"));
        Assert.All(objects.Where(item => item is not V1Namespace), item =>
            Assert.Equal("eegsearch", item.Namespace())
        );
        var maps = objects.OfType<V1ConfigMap>().ToDictionary(map => map.Name(), map => map.Data);
        var secret = Assert.Single(objects.OfType<V1Secret>());
        foreach (var pod in pods.Values)
        {
            var container = Assert.Single(pod.Containers);
            var sources = (container.Env ?? [])
                .Select(variable => variable.ValueFrom)
                .OfType<V1EnvVarSource>();
            Assert.All(sources, source =>
                Assert.True(
                    source.SecretKeyRef is { } key
                        ? key.Name == secret.Name() && secret.Data.ContainsKey(key.Key)
                        : maps[source.ConfigMapKeyRef.Name].ContainsKey(source.ConfigMapKeyRef.Key)
                )
            );
            Assert.All(pod.Volumes.Where(volume => volume.ConfigMap is not null), volume =>
                Assert.Contains(volume.ConfigMap.Name, maps.Keys)
            );
            Assert.True(pod.SecurityContext.RunAsNonRoot);
        }

        Assert.All(objects.OfType<V1Service>(), service =>
            Assert.All(service.Spec.Ports, port =>
                Assert.Equal(
                    port.Port,
                    PortOf(pods[service.Spec.Selector["app"]].Containers[0], port.TargetPort)
                )
            )
        );
        Assert.Contains(scaler.At("spec.scaleTargetRef.name").Text(), pods.Keys);
        Assert.Empty(
            scaler
                .At("spec")
                .Keys()
                .Except([
                    "scaleTargetRef",
                    "minReplicaCount",
                    "maxReplicaCount",
                    "pollingInterval",
                    "cooldownPeriod",
                    "triggers",
                ])
        );
        var trigger = Assert.Single(scaler.At("spec.triggers").Items()).At("metadata");
        Assert.Equal(
            ["activationThreshold", "ignoreNullValues", "query", "serverAddress", "threshold"],
            trigger.Keys().Order()
        );
        Assert.Equal("false", trigger.At("ignoreNullValues").Text());
        Assert.Equal(After("--slots", pods["worker"].Containers[0].Args), trigger.At("threshold").Text());
    }

    [Fact]
    public async Task Compose_WithItsSecretsAndNotWithout_FitsTheSchema()
    {
        await DeployFolder.CopyWithSecretsAsync(_user);
        string[] check = ["--file", "deploy/docker-compose.yml", "--profile", "gpu", "config", "--quiet"];

        (await _user.StartProgram(Machine.Require("docker-compose"), check).EndsAsync()).Succeeded();
        File.Delete(_user.PathOf("deploy/.env"));

        Assert.Contains(
            "make-secrets",
            (await _user.StartProgram(Machine.Require("docker-compose"), check).EndsAsync()).Stderr,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task Pods_StartedWithTheirOwnArgumentsAndVariables_AnswerTheirProbes()
    {
        var pods = Pods((await RenderAsync("k8s/overlays/cpu")).Objects);

        await StartAndProbeAsync([Of(pods["coordinator"].Containers[0]), Of(pods["worker"].Containers[0])]);

        static Container Of(V1Container container) =>
            new(
                [.. container.Args],
                container.Env.ToDictionary(
                    variable => variable.Name,
                    variable => variable.Value ?? string.Empty
                ),
                [
                    .. new[]
                    {
                        container.StartupProbe,
                        container.LivenessProbe,
                        container.ReadinessProbe,
                    }.Select(probe => ($"{PortOf(container, probe.HttpGet.Port)}", probe.HttpGet.Path)),
                ]
            );
    }

    [Fact]
    public async Task ComposeServices_StartedWithTheirImagesCommands_AnswerTheirHealthChecks()
    {
        var services = DeployFolder
            .Yaml(File.ReadAllText(DeployFolder.PathOf("docker-compose.yml")))
            .At("services");
        var gpu = services.At("worker-gpu.command").Items().Select(DeployFolder.Text);

        Assert.Equal(
            DeployFolder.DefaultCommand("worker"),
            gpu.Where(word => word is not ("--device" or "cuda"))
        );
        await StartAndProbeAsync([Of("coordinator"), Of("worker")]);

        Container Of(string name)
        {
            var check = Regex.Match(
                services.At($"{name}.healthcheck.test").Items()[^1].Text(),
                @"127\.0\.0\.1/(\d+).*GET (\S+)"
            );
            Assert.Contains(
                check.Groups[1].Value,
                DeployFolder.Instructions(name, "EXPOSE").Single().Split(' ')
            );
            return new(
                DeployFolder.DefaultCommand(name),
                ((MappingNode)services.At($"{name}.environment")).Entries.ToDictionary(
                    entry => entry.Key,
                    entry => entry.Value.Text()
                ),
                [(check.Groups[1].Value, check.Groups[2].Value)]
            );
        }
    }

    [Theory]
    [InlineData("prometheus.yml")]
    [InlineData("kubernetes.yml")]
    public async Task PrometheusConfiguration_Checked_IsValidAndScrapesTheExposedPorts(string file)
    {
        var path = DeployFolder.PathOf($"prometheus/{file}");

        (
            await _user.StartProgram(Machine.Require("promtool"), "check", "config", path).EndsAsync()
        ).Succeeded();

        Assert.All(DeployFolder.Yaml(File.ReadAllText(path)).At("scrape_configs").Items(), job =>
            Assert.Equal(
                DeployFolder
                    .Instructions(job.At("job_name").Text().Split('-')[1], "EXPOSE")
                    .Single()
                    .Split(' ')[^1],
                job.At("dns_sd_configs").Items().Single().At("port").Text()
            )
        );
    }

    [Fact]
    public async Task Alerts_OnMadeUpSeries_FireWhenTheyShould() =>
        (
            await _user
                .StartProgram(
                    Machine.Require("promtool"),
                    "test",
                    "rules",
                    DeployFolder.PathOf("prometheus/alerts.test.yml")
                )
                .EndsAsync()
        ).Succeeded();

    private static Dictionary<string, V1PodSpec> Pods(List<IKubernetesObject<V1ObjectMeta>> objects) =>
        objects
            .OfType<V1Deployment>()
            .Select(item => item.Spec.Template)
            .Concat(objects.OfType<V1StatefulSet>().Select(item => item.Spec.Template))
            .ToDictionary(template => template.Metadata.Labels["app"], template => template.Spec);

    private static int PortOf(V1Container container, IntOrString name) =>
        container.Ports.Single(port => port.Name == name.Value).ContainerPort;

    private static string? After(string flag, IEnumerable<string> arguments) =>
        arguments.SkipWhile(word => word != flag).ElementAtOrDefault(1);

    // Strict reading refuses a key that Kubernetes does not have, and a value of the wrong type.
    private async Task<(List<IKubernetesObject<V1ObjectMeta>> Objects, Node Scaler)> RenderAsync(
        string folder
    )
    {
        await DeployFolder.CopyWithSecretsAsync(_user);
        var rendered = (
            await _user.StartProgram(Machine.Require("kubectl"), "kustomize", $"deploy/{folder}").EndsAsync()
        )
            .Succeeded()
            .Stdout;
        var documents = rendered
            .Split("\n---\n")
            .ToLookup(document => document.Contains("\nkind: ScaledObject", StringComparison.Ordinal));
        var objects = KubernetesYaml.LoadAllFromString(
            string.Join("\n---\n", documents[false]),
            strict: true
        );
        return (
            [.. objects.Cast<IKubernetesObject<V1ObjectMeta>>()],
            DeployFolder.Yaml(documents[true].Single())
        );
    }

    // Only addresses change: each port is swapped for a free one, and every host for loopback.
    private async Task StartAndProbeAsync(Container[] containers)
    {
        await using var database = await TestDatabase.CreateAsync();
        var url = new UriBuilder(database.Url);
        var password = Uri.UnescapeDataString(url.Password);
        url.Password = null;
        var help = (await _user.RunAsync("coordinator", "--help")).Stdout;
        var defaults = new[] { "--port", "--http-port" }.ToDictionary(
            flag => flag,
            flag => Regex.Match(help, $@"(?s) {flag} .*?\[default: (\d+)").Groups[1].Value
        );
        var ports = new Dictionary<string, string>();
        foreach (var container in containers)
        {
            var implied =
                container.Arguments[0] == "coordinator"
                    ? defaults.ExceptBy(container.Arguments, pair => pair.Key)
                    : [];
            var arguments = container
                .Arguments.Concat(implied.SelectMany(pair => new[] { pair.Key, pair.Value }))
                .ToList();
            Assert.Equal("0.0.0.0", After("--listen", arguments));
            defaults
                .Keys.Select(flag => After(flag, arguments))
                .OfType<string>()
                .ToList()
                .ForEach(port => ports.Add(port, Machine.FreePort()));
            _user.Variables.Remove("EEGSEARCH_TOKEN");
            _user.Variables.Remove("EEGSEARCH_WORKER_TOKEN");
            foreach (var (name, value) in container.Variables)
            {
                _user.Variables[name] = name switch
                {
                    "EEGSEARCH_DATABASE" => url.Uri.AbsoluteUri,
                    "PGPASSWORD" => password,
                    "EEGSEARCH_TOKEN" => Workspace.ClientToken,
                    "EEGSEARCH_WORKER_TOKEN" => Workspace.WorkerToken,
                    "EEGSEARCH_SERVER" => $"http://127.0.0.1:{ports[$"{new Uri(value).Port}"]}",
                    _ => throw new InvalidOperationException($"The program reads no variable {name}."),
                };
            }

            var process = _user.Start([
                .. arguments.Select(word =>
                    word == "0.0.0.0" ? "127.0.0.1" : ports.GetValueOrDefault(word, word)
                ),
            ]);
            foreach (var (port, path) in container.Probes)
            {
                using var http = Machine.Http($"http://127.0.0.1:{ports[port]}");
                await Eventually.HoldsAsync(
                    async () =>
                    {
                        Assert.False(process.HasExited, process.Stderr);
                        return await http.StatusOfAsync(path) == HttpStatusCode.OK;
                    },
                    $"{path} answered"
                );
            }
        }

        Assert.False(File.Exists(_user.PathOf(".eegsearch/tokens.env")));
    }

    private sealed record Container(
        List<string> Arguments,
        Dictionary<string, string> Variables,
        List<(string Port, string Path)> Probes
    );
}
