using System.Diagnostics;
using System.Net;
using EegSearch.Reporting.Tests.Results;
using EegSearch.Tests;
using static EegSearch.Planning.Tests.Protocols.InMemorySearch;

namespace EegSearch.Reporting.Tests.Reports;

public sealed class BrowserTests
{
    // The report allows no script but its own, so an outer page loads the report in a frame and does the
    // clicking.
    private const string Clicks = """
        onload = () => {
          const page = frames[0].document, table = page.querySelector("#leaderboard table");
          const click = name => {
            [...table.querySelectorAll("th button")].find(button => button.textContent === name).click();
            return [...table.tBodies[0].rows].map(row => row.cells[1].textContent).join(" ");
          };
          const seen = ["batch_size", "batch_size", "Validation", "Validation", "State"].map(click);
          const overflows = page.documentElement.scrollWidth > page.documentElement.clientWidth;
          document.body.textContent = [...seen, table.querySelectorAll("[aria-sort]").length, overflows].join("|");
        };
        """;

    [Fact]
    public async Task Leaderboard_HeadingsClickedOnAPhone_SortsByNumberWithMissingScoresLast()
    {
        var report = new FakeSearch(
            "space: {model: eegnet, batch_size: [16, 128, 8, 32]}\nprotocol: {kind: holdout}"
        )
        {
            Validation = (trial, _) =>
                Number(trial.Settings, "batch_size") switch
                {
                    16 => 0.09,
                    128 => 1,
                    8 => null,
                    _ => 0.5,
                },
        }.Report();
        using var folder = new ScratchFolder();
        var page = folder.Write(
            "page.html",
            $"""
            <!doctype html><meta charset="utf-8">
            <iframe width="360" srcdoc="{WebUtility.HtmlEncode(report)}"></iframe><script>{Clicks}</script>
            """
        );

        var (document, log) = await OpenAsync(page, folder.PathOf("profile"));

        Assert.Contains(
            "<body>8 16 32 128|128 32 16 8|16 32 128 8|128 32 16 8|128 32 16 8|1|false</body>",
            document,
            StringComparison.Ordinal
        );
        Assert.DoesNotContain(":CONSOLE", log, StringComparison.Ordinal);
    }

    private static async Task<(string Document, string Log)> OpenAsync(string page, string profile)
    {
        var browser = (Environment.GetEnvironmentVariable("PATH") ?? string.Empty)
            .Split(Path.PathSeparator)
            .SelectMany(_ => (string[])["chromium", "chromium-browser", "google-chrome"], Path.Combine)
            .FirstOrDefault(File.Exists);
        Assert.SkipWhen(browser is null, "Install Chromium to test the report in a browser.");
        string[] arguments =
        [
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--enable-logging=stderr",
            $"--user-data-dir={profile}",
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
            "--dump-dom",
            new Uri(page).AbsoluteUri,
        ];
        var start = new ProcessStartInfo(browser, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using var process = Process.Start(start)!;
        var streams = await Task.WhenAll(
            process.StandardOutput.ReadToEndAsync(),
            process.StandardError.ReadToEndAsync()
        );
        await process.WaitForExitAsync();
        return (streams[0], streams[1]);
    }
}
