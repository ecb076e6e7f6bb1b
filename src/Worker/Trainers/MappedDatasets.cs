using EegSearch.Shared.Datasets;

namespace EegSearch.Worker.Trainers;

/// <summary>
/// Keeps a trainer's latest dataset mapped. Earlier datasets are unmapped, so that the cache can free their
/// disk space.
/// </summary>
internal sealed class MappedDatasets : IDisposable
{
    private (string Path, long Stamp) _source;
    private MappedDataset? _dataset;

    public MappedDataset Open(Job job)
    {
        if (_source != (job.DatasetPath, job.DatasetStamp))
        {
            Dispose();
            _source = (job.DatasetPath, job.DatasetStamp);
        }

        return _dataset ??= MappedDataset.Open(job.DatasetPath);
    }

    public void Dispose()
    {
        _dataset?.Dispose();
        _dataset = null;
    }
}
