using EegSearch.Shared.Datasets;

namespace EegSearch.Worker.Trainers;

/// <summary>Keeps a trainer's last dataset mapped. Any other is let go, so that the cache can free its disk space.</summary>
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
