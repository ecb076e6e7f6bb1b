using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Collections;

/// <summary>Lists a dataset's recordings, in an order that does not depend on the file system.</summary>
internal static class FileFinder
{
    public static List<FoundFile> Find(DatasetSpec spec, string baseFolder)
    {
        var errors = new ErrorList();
        var files = new List<FoundFile>();
        foreach (var pattern in spec.Files)
        {
            var found = FilePattern.Expand(pattern, baseFolder).Where(file => File.Exists(file.Path)).OrderBy(file => file.Path, GroupNames.Order).ToList();
            if (found.Count == 0)
            {
                errors.Add(spec.Place, $"No recording matches '{pattern}' in {Path.GetFullPath(baseFolder)}. Paths count from the search file's folder.");
            }

            files.AddRange(found);
        }

        errors.ThrowIfAny();
        return files;
    }
}
