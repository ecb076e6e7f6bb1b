using EegSearch.Shared.Input;

namespace EegSearch.Training.Export;

/// <summary>
/// Drafts of the files of a model's folder. All are written before the folder's old model goes, so that a
/// full disk leaves that model whole.
/// </summary>
internal sealed class FolderDraft : IDisposable
{
    private readonly List<OutputFile> _files = [];

    public void Add(string path, byte[]? content)
    {
        if (content is not null)
        {
            _files.Add(OutputFile.Create(path, content));
        }
    }

    /// <summary>Puts the files in place, in the order in which they were added.</summary>
    public void Commit() => _files.ForEach(file => file.Commit());

    public void Dispose() => _files.ForEach(file => file.Dispose());
}
