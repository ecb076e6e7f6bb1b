using System.Net;
using EegSearch.Coordinator.Results;

namespace EegSearch.Coordinator.Reports;

public static class HtmlReport
{
    public static IReadOnlyList<string> CurvesWanted(SearchRecord record) => [.. record.Tests.Keys.Take(10)];

    public static string Render(SearchRecord record, IReadOnlyList<EpochRecord> curves) =>
        $"<!doctype html><meta charset=\"utf-8\"><pre>{WebUtility.HtmlEncode(SearchResults.From(record).ToJson())}</pre>";
}
