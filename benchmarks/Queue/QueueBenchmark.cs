using System.Diagnostics;
using System.Security.Cryptography;
using EegSearch.Coordinator;
using EegSearch.Coordinator.Api;
using EegSearch.Protos;
using EegSearch.Shared;
using EegSearch.Shared.Datasets;
using Google.Protobuf;
using Grpc.Core;
using Grpc.Core.Interceptors;
using Grpc.Net.Client;

namespace EegSearch.Benchmarks.Queue;

/// <summary>
/// Measures the queue with trials that do no training, through gRPC and PostgreSQL with durable commits.
/// Each trial is claimed and then completed with one epoch, while the coordinator plans more. The
/// coordinator, the database and the simulated workers all share the machine's cores.
/// </summary>
internal sealed class QueueBenchmark(CoordinatorHost host, AccessTokens tokens)
{
    private const int TrialsPerRound = 3000;
    private const int Rounds = 5;
    private const int LargeSearchTrials = 100_000;
    private const int FoldsPerCandidate = 4;

    public static async Task RunAsync(string database)
    {
        var tokens = AccessTokens.CreateRandom();
        await using var host = await CoordinatorHost.StartAsync(
            new CoordinatorOptions { Database = database, Tokens = tokens }
        );
        var queue = new QueueBenchmark(host, tokens);

        // The first search is a warm-up for the JIT compiler.
        await queue.SubmitAsync(4 * TrialsPerRound);
        await queue.RateAsync(workers: 8, 4 * TrialsPerRound);
        await queue.SubmitAsync(2 * Rounds * TrialsPerRound);
        var few = await queue.MedianAsync(workers: 8);
        var many = await queue.MedianAsync(workers: 200);

        await queue.SubmitAsync(LargeSearchTrials);
        var queued = await queue.MedianAsync(workers: 8);
        await queue.RateAsync(workers: 8, LargeSearchTrials - (2 * Rounds * TrialsPerRound));
        var finished = await queue.MedianAsync(workers: 8);
        var (seconds, bytes) = await queue.FinishAndReportAsync();
        Console.WriteLine(
            $$"""
            {"eight_workers": {{few:0}}, "two_hundred_workers": {{many:0}}, "many_queued": {{queued:0}},
             "many_finished": {{finished:0}}, "report_seconds": {{seconds:0.0}}, "report_bytes": {{bytes}}}
            """
        );
    }

    private static CallInvoker As(GrpcChannel channel, string token) =>
        channel.Intercept(metadata => [.. metadata, new("authorization", $"Bearer {token}")]);

    private static byte[] Dataset()
    {
        var path = Path.GetTempFileName();
        using (var writer = new DatasetWriter(path, 64, 64, ["C3", "C4"], ["left", "right"]))
        {
            for (var segment = 0; segment < 400; segment++)
            {
                writer.Add(
                    [.. Enumerable.Repeat((float)segment, 128)],
                    segment % 2,
                    $"{segment / 40}",
                    "1",
                    "1"
                );
            }

            writer.Finish();
        }

        var bytes = File.ReadAllBytes(path);
        File.Delete(path);
        return bytes;
    }

    private GrpcChannel Connect() =>
        GrpcChannel.ForAddress(
            host.Address,
            new GrpcChannelOptions { HttpHandler = new SocketsHttpHandler { UseProxy = false } }
        );

    // Earlier searches are cancelled, so that they leave the queue but stay in the store.
    private async Task SubmitAsync(int trials)
    {
        using var channel = Connect();
        var searches = new Searches.SearchesClient(As(channel, tokens.Client));
        var listed = await searches.ListAsync(new ListRequest());
        foreach (var earlier in listed.Searches.Where(search => search.Ended is null))
        {
            await searches.CancelAsync(new SearchName { Search = earlier.Search });
        }

        var dataset = Dataset();
        var hash = Convert.ToHexStringLower(SHA256.HashData(dataset));
        using var upload = new Blobs.BlobsClient(As(channel, tokens.Client)).Upload();
        await upload.RequestStream.WriteAsync(
            new BlobChunk
            {
                Hash = hash,
                Size = dataset.Length,
                Data = ByteString.CopyFrom(dataset),
            }
        );
        await upload.RequestStream.CompleteAsync();
        await upload;

        // The search gets a few more trials than will be claimed, so that no round reaches the end of a
        // stage.
        var weightDecays = Enumerable.Range(0, (trials / FoldsPerCandidate / 50) + 2);
        var text = $$"""
            seed: {{trials}}
            datasets: {data: {files: data.npz} }
            space:
              model: eegnet
              epochs: 1
              learning_rate: [{{string.Join(", ", Enumerable.Range(1, 50))}}]
              weight_decay: [{{string.Join(", ", weightDecays)}}]
            protocol: {kind: nested-cv, outer_folds: 2, inner_folds: 2}
            """;
        await searches.SubmitAsync(new SubmitRequest { Text = text, Datasets = { ["data"] = hash } });
    }

    // Finishes the latest search, and times its report as 'eegsearch report' would request it.
    private async Task<(double Seconds, long Bytes)> FinishAndReportAsync()
    {
        using var channel = Connect();
        var searches = new Searches.SearchesClient(As(channel, tokens.Client));
        var latest = new SearchName { Search = "latest" };
        while (await searches.GetStatusAsync(latest) is { Ended: null, Counts: var counts })
        {
            await RateAsync(workers: 8, (int)counts.Queued);
        }

        var clock = Stopwatch.StartNew();
        using var report = searches.GetDocument(
            new DocumentRequest { Search = latest.Search, Document = "report" }
        );
        var chunks = await report.ResponseStream.ReadAllAsync().ToListAsync();
        return (clock.Elapsed.TotalSeconds, chunks.Sum(chunk => (long)chunk.Data.Length));
    }

    private async Task<double> MedianAsync(int workers)
    {
        var rates = new List<double>();
        for (var round = 0; round < Rounds; round++)
        {
            rates.Add(await RateAsync(workers, TrialsPerRound));
        }

        return rates.Order().ElementAt(Rounds / 2);
    }

    private async Task<double> RateAsync(int workers, int trials)
    {
        var left = trials;
        var clock = Stopwatch.StartNew();
        await Task.WhenAll(Enumerable.Range(0, workers).Select(WorkAsync));
        return trials / clock.Elapsed.TotalSeconds;

        async Task WorkAsync(int worker)
        {
            using var channel = Connect();
            var client = new Workers.WorkersClient(As(channel, tokens.Worker));
            var claim = new ClaimRequest
            {
                Worker = $"simulated-{worker}",
                NumericsVersion = Numerics.Version,
                WaitSeconds = 30,
            };
            var result = new TrialResult
            {
                Curve =
                {
                    new EpochMetrics
                    {
                        Epoch = 1,
                        Validation = new Scores { Accuracy = 0.5 },
                    },
                },
            };
            while (Interlocked.Decrement(ref left) >= 0)
            {
                var lease = (await client.ClaimAsync(claim)).Lease
                    ?? throw new InvalidOperationException("The queue ran dry.");
                var test = lease.Spec.Fold.Test.Segments.Count;
                var own =
                    test == 0
                        ? result
                        : new TrialResult(result)
                        {
                            Test = new() { Probabilities = { Enumerable.Repeat(0.5f, 2 * test) } },
                        };
                var request = new CompleteRequest { Attempt = lease.Attempt, Result = own };
                if (!(await client.CompleteAsync(request)).Accepted)
                {
                    throw new InvalidOperationException("A result was refused.");
                }
            }
        }
    }
}
