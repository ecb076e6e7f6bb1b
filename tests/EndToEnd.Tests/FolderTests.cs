using EegSearch.Tests;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace EegSearch.EndToEnd.Tests;

/// <summary>
/// Rules for the source's folders. They are checked on the source and not on assemblies, because a released type keeps
/// its namespace when it moves to another folder.
/// </summary>
public sealed class FolderTests
{
    private static readonly string _source = Path.Combine(Repository.Root, "src");

    private static readonly List<SyntaxTree> _files =
    [
        .. Directory
            .GetFiles(_source, "*.cs", SearchOption.AllDirectories)
            .Where(path =>
                Path.GetFileName(path) != "Forwarders.cs"
                && !path.Contains("Migrations", StringComparison.Ordinal)
            )
            .Select(path =>
                CSharpSyntaxTree.ParseText(File.ReadAllText(path), path: Path.GetRelativePath(_source, path))
            ),
    ];

    [Fact]
    public void Folders_InTheTypesThatTheyUse_HaveNoCycle()
    {
        var runtime = MetadataReference.CreateFromFile(typeof(object).Assembly.Location);
        var compilation = CSharpCompilation.Create("source", _files, [runtime]);
        var uses = _files
            .SelectMany(
                file => FilesUsedBy(compilation.GetSemanticModel(file)),
                (file, used) => (From: file, To: used)
            )
            .Where(use => FolderOf(use.From) != FolderOf(use.To))
            .DistinctBy(use => (FolderOf(use.From), FolderOf(use.To)))
            .ToList();
        Assert.Contains(uses, use =>
            (FolderOf(use.From), FolderOf(use.To)) == ("Coordinator/Api", "Coordinator/Store")
        );

        // A use that starts from a folder which nothing uses, or ends in one which uses nothing, is in no cycle.
        int count;
        do
        {
            count = uses.Count;
            var (users, used) = (
                uses.ConvertAll(use => FolderOf(use.From)),
                uses.ConvertAll(use => FolderOf(use.To))
            );
            uses.RemoveAll(use => !used.Contains(FolderOf(use.From)) || !users.Contains(FolderOf(use.To)));
        } while (uses.Count < count);

        Assert.True(
            count == 0,
            string.Join('\n', uses.Select(use => $"{use.From.FilePath} uses {use.To.FilePath}"))
        );
    }

    [Fact]
    public void Types_InTheWholeSource_HaveNamesOfTheirOwn()
    {
        var repeated = _files
            .SelectMany(file => file.GetRoot().DescendantNodes().OfType<BaseTypeDeclarationSyntax>())
            .Where(type => type.Parent is BaseNamespaceDeclarationSyntax)
            .GroupBy(type => type.Identifier.Text, type => FolderOf(type.SyntaxTree))
            .Where(folders => folders.Distinct().Count() > 1)
            .Select(folders => $"{folders.Key} is in {string.Join(" and ", folders)}")
            .ToList();

        Assert.True(repeated.Count == 0, string.Join('\n', repeated));
    }

    private static string FolderOf(SyntaxTree file) =>
        Path.GetDirectoryName(file.FilePath)!.Replace('\\', '/');

    private static IEnumerable<SyntaxTree> FilesUsedBy(SemanticModel file) =>
        file
            .SyntaxTree.GetRoot()
            .DescendantNodes()
            .OfType<SimpleNameSyntax>()
            .Select(name => file.GetSymbolInfo(name).Symbol)
            .OfType<INamedTypeSymbol>()
            .SelectMany(type => type.DeclaringSyntaxReferences)
            .Select(declaration => declaration.SyntaxTree);
}
