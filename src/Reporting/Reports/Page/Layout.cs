using System.Security.Cryptography;
using System.Text;

namespace EegSearch.Coordinator.Reports.Page;

internal sealed record PageSection(string Id, string Title, Html Body);

/// <summary>
/// The page around the sections. Its content security policy allows no network request, and no script except
/// the script that sorts tables.
/// </summary>
internal static class Layout
{
    private static readonly Html _style = Resource("report.css");
    private static readonly Html _script = Resource("report.js");

    public static string Of(string title, Html summary, IEnumerable<PageSection> all)
    {
        var sections = all.Where(section => !section.Body.IsEmpty).ToList();
        var links = sections.Select(section => Html.Of($"<a href='#{section.Id}'>{section.Title}</a> "));
        var scriptHash = Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(_script.Markup!)));
        return Html.Of(
            $"""
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy"
              content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{scriptHash}'">
            <link rel="icon" href="data:,">
            <title>{title}</title>
            <style>{_style}</style>
            </head>
            <body>
            <header>{summary}</header>
            <nav aria-label="Sections">{links}</nav>
            <main>{sections.Select(Of)}</main>
            <script>{_script}</script>
            </body>
            </html>

            """
        ).Markup!;
    }

    private static Html Of(PageSection section) =>
        Html.Of($"<section id='{section.Id}'><h2>{section.Title}</h2>{section.Body}</section>\n");

    // A browser normalises line endings to \n before it hashes a script, so the same is done here.
    private static Html Resource(string name)
    {
        using var reader = new StreamReader(typeof(Layout).Assembly.GetManifestResourceStream(name)!);
        return new Html(reader.ReadToEnd().ReplaceLineEndings("\n"));
    }
}
