using System.Diagnostics;
using System.Text;
using EegSearch.Coordinator.Reports;
using EegSearch.Coordinator.Tests.Results;

namespace EegSearch.Benchmarks.Reports;

/// <summary>
/// The first report that a process renders, of a really planned search of over 100,000 trials with made-up scores:
/// 50 subjects, each with 5 outer and 4 inner folds of 102 trainings. Reading it from a store is not included.
/// </summary>
internal static class ReportBenchmark
{
    public static void Run()
    {
        var record = new MadeUpSearch($$"""
            space:
              model: [eegnet, shallow, deep]
              learning_rate: [{{string.Join(", ", Enumerable.Range(1, 17).Select(step => step / 1000.0))}}]
              activation: [elu, relu]
              epochs: [20, 40]
            protocol: {kind: nested-cv, train: per-subject, outer_folds: 5, inner_folds: 4, compare: [model]}
            """)
        { Subjects = 50, SegmentsEach = 100 }.Record();
        var (clock, before) = (Stopwatch.StartNew(), Environment.CpuUsage.TotalTime);

        var page = HtmlReport.Render(record, MadeUpSearch.Curves(HtmlReport.CurvesWanted(record), epochs: 40));

        var (seconds, cpu) = (clock.Elapsed.TotalSeconds, (Environment.CpuUsage.TotalTime - before).TotalSeconds);
        var (trials, bytes) = (record.Counts.Trials, Encoding.UTF8.GetByteCount(page));
        Console.WriteLine($$"""{"trials": {{trials}}, "seconds": {{seconds:0.00}}, "cpu_seconds": {{cpu:0.00}}, "bytes": {{bytes}}}""");
    }
}
