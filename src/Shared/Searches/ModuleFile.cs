using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;

namespace EegSearch.Shared.Searches;

/// <summary>One of a search's TorchScript files.</summary>
/// <param name="Name">What candidates call the file. Candidates are shown everywhere, so of an absolute path it is only the end.</param>
/// <param name="Path">As the search file gives it.</param>
/// <param name="Place">Its block.</param>
internal sealed record ModuleFile(string Name, string Path, Place Place)
{
    /// <summary>The hash of its blob, once it has been read.</summary>
    public string? Blob { get; init; }

    /// <summary>The search with its files listed, and with their names in place of their paths.</summary>
    public static SearchSpec ListIn(SearchSpec spec)
    {
        var key = TorchScriptParameters.File.Name;
        var written = spec
            .Space.Blocks.SelectMany(
                block => block[key]?.Values ?? [],
                (block, path) => (Path: $"{path}", block.Place)
            )
            .Concat(
                spec.Protocol.Baseline?[key] is { } baseline ? [($"{baseline}", spec.Protocol.Place)] : []
            )
            .Where(file => file.Path != Parameter.None)
            .DistinctBy(file => file.Path)
            .ToList();
        if (written.Count == 0)
        {
            return spec;
        }

        var paths = written.ConvertAll(file => file.Path);
        var files = written.ToDictionary(
            file => (Value)file.Path,
            file => new ModuleFile(NameOf(file.Path, paths), file.Path, file.Place)
        );
        return spec with
        {
            Modules = [.. files.Values],
            Space = spec.Space with
            {
                Blocks =
                [
                    .. spec.Space.Blocks.Select(block =>
                        block with
                        {
                            Dimensions = [.. block.Dimensions.Select(Renamed)],
                        }
                    ),
                ],
            },
            Protocol = spec.Protocol.Baseline?[key] is { } path
                ? spec.Protocol with
                {
                    Baseline = spec.Protocol.Baseline.With(key, NameFor(path)),
                }
                : spec.Protocol,
        };

        Dimension Renamed(Dimension dimension) =>
            dimension.Name == key
                ? dimension with
                {
                    Values = [.. dimension.Values.Select(NameFor)],
                }
                : dimension;

        Value NameFor(Value path) => files.TryGetValue(path, out var file) ? file.Name : path;
    }

    // The shortest end that no other file has.
    private static string NameOf(string path, List<string> all)
    {
        var parts = path.Split('/', '\\');
        return !PrivatePaths.IsAbsolute(path)
            ? path
            : Enumerable
                .Range(1, parts.Length - 1)
                .Select(count => string.Join('/', parts[^count..]))
                .FirstOrDefault(
                    end =>
                        all.Count(other =>
                            $"/{other.Replace('\\', '/')}".EndsWith($"/{end}", StringComparison.Ordinal)
                        ) == 1,
                    path
                );
    }
}
