using System.Xml.Linq;
using EegSearch.Tests;

namespace EegSearch.EndToEnd.Tests;

public sealed class ArchitectureTests
{
    [Fact]
    public void Projects_InTheirReferences_PointOneWay() =>
        Assert.Equal(
            new Dictionary<string, string>
            {
                ["Protos"] = string.Empty,
                ["Shared"] = "Protos",
                ["Eeg"] = "Shared",
                ["Kernels"] = "Shared",
                ["Training"] = "Kernels",
                ["Planning"] = "Shared",
                ["Reporting"] = "Planning",
                ["Client"] = "Shared",
                ["Coordinator"] = "Reporting Training",
                ["Worker"] = "Client Training",
                ["Cli"] = "Client Coordinator Eeg Worker",
            },
            References("ProjectReference")
                .ToDictionary(
                    project => project.Key,
                    project =>
                        string.Join(' ', project.Value.Select(Path.GetFileNameWithoutExtension).Order())
                )
        );

    [Theory]
    [InlineData("TorchSharp", "Training")]
    [InlineData("Microsoft.EntityFrameworkCore", "Coordinator")]
    [InlineData("Npgsql", "Coordinator")]
    [InlineData("Spectre.Console", "Cli")]
    public void Package_ThatBelongsToOneProject_IsReferencedByNoOther(string package, string owner) =>
        Assert.Equal(
            [owner],
            References("PackageReference")
                .Where(project =>
                    project.Value.Any(name => name.StartsWith(package, StringComparison.Ordinal))
                )
                .Select(project => project.Key)
        );

    private static Dictionary<string, List<string>> References(string kind) =>
        Directory
            .GetFiles(Path.Combine(Repository.Root, "src"), "*.csproj", SearchOption.AllDirectories)
            .ToDictionary(
                path => Path.GetFileNameWithoutExtension(path),
                path =>
                    XDocument
                        .Load(path)
                        .Descendants(kind)
                        .Select(reference => (string)reference.Attribute("Include")!)
                        .ToList()
            );
}
