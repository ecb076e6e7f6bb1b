using System.Security.Cryptography;
using EegSearch.Coordinator.Protocols;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Searches;
using EegSearch.Training.Networks.TorchScript;
using EegSearch.Training.Runtime;

namespace EegSearch.Cli.Service;

/// <summary>A search's TorchScript files, as they were when the command read them.</summary>
internal sealed class LocalModules
{
    private readonly Dictionary<string, (ModuleFile Module, string Path)> _byBlob = [];
    private readonly Dictionary<string, string> _blobs = [];

    /// <summary>Reads every file, and copies it without its debugging records. No module is loaded.</summary>
    public LocalModules(SearchSpec spec, string baseFolder, TemporaryFolder folder)
    {
        var errors = new ErrorList();
        foreach (var module in spec.Modules)
        {
            try
            {
                var bytes = new TorchScriptArchive(Read(module.Path, baseFolder)).ToBytes();
                var hash = _blobs[module.Path] = Convert.ToHexStringLower(SHA256.HashData(bytes));
                _byBlob.TryAdd(hash, (module, folder.PathOf($"{hash}.pt")));
                using var copy = new CheckedFileStream(_byBlob[hash].Path, FileMode.Create);
                copy.Write(bytes);
            }
            catch (InputException bad)
            {
                errors.Add(module.Place, $"{module.Name}: {bad.Errors[0].Message}");
            }
        }

        errors.ThrowIfAny();
    }

    public IEnumerable<(string Hash, string Path)> Files =>
        _byBlob.Select(blob => (blob.Key, blob.Value.Path));

    public string BlobOf(ModuleFile module) => _blobs[module.Path];

    /// <summary>The module that a trial's settings name, or no bytes if they name none.</summary>
    public byte[] BytesFor(Settings settings) =>
        TorchScriptParameters.BlobOf(settings) is { } hash ? File.ReadAllBytes(_byBlob[hash].Path) : [];

    /// <summary>
    /// Runs one batch through each module, for each shape of example and way of freezing it. Returns
    /// warnings.
    /// </summary>
    /// <exception cref="InputException">A module cannot be trained.</exception>
    public List<string> Check(SearchSpec spec, SearchPlan plan, CancellationToken cancellation)
    {
        if (_byBlob.Count == 0 || !TorchLibraries.AreInstalled)
        {
            return [];
        }

        var uses =
            from pipeline in plan.CheckedPipelines
            let blob = TorchScriptParameters.BlobOf(pipeline)
            where blob is not null
            from dataset in plan.Datasets
            select (
                Blob: blob,
                Settings: pipeline.Only([TorchScriptParameters.Freeze.Name]),
                spec.Steps.PipelineOf(pipeline).FormatOf(dataset.Table).Shape
            );
        using var checker = new ModuleChecker();
        var (errors, warnings) = (new ErrorList(), new List<string>());
        foreach (
            var sameFile in uses.Distinct()
                .GroupBy(use => _byBlob[use.Blob])
                .OrderBy(file => file.Key.Module.Name, StringComparer.Ordinal)
        )
        {
            var (module, path) = sameFile.Key;
            foreach (var use in sameFile)
            {
                var answer = checker.Ask(new ModuleQuestion(path, use.Settings, use.Shape), cancellation);
                warnings.AddRange(answer.Warnings.Select(warning => $"{module.Name}: {warning}"));
                if (answer.Error is { } error)
                {
                    errors.Add(module.Place, $"{module.Name}: {error}");
                    break;
                }
            }
        }

        errors.ThrowIfAny();
        return [.. warnings.Distinct()];
    }

    private static byte[] Read(string written, string baseFolder)
    {
        var path = written.StartsWith("~/", StringComparison.Ordinal)
            ? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), written[2..])
            : Path.GetFullPath(written, baseFolder);
        return new FileInfo(path) switch
        {
            { Exists: false } => throw new InputException(
                $"There is no file {path}. Paths count from the search file's folder."
            ),
            { Length: > TorchScriptArchive.MaxBytes } => throw new InputException(
                $"The module is over the limit of {TorchScriptArchive.MaxBytes >> 30} GiB."
            ),
            _ => File.ReadAllBytes(path),
        };
    }
}
