using EegSearch.Cli.Service;
using EegSearch.Training;
using EegSearch.Worker.Devices;

namespace EegSearch.Cli.Commands.Plan;

/// <summary>An engine that trains a model. A model has two where only some of its candidates suit the faster.</summary>
internal sealed record ModelEngine(string Model, string Engine)
{
    public static List<ModelEngine> Of(LocalSearch search, DeviceChoice choice)
    {
        var onGpu =
            choice.Kind == DeviceKind.Cuda
            || (choice.Kind == DeviceKind.Auto && TorchRuntime.CudaDeviceCount > 0);
        var tables = search
            .Datasets.Select(dataset => dataset.Prepared.File)
            .ToLookup(file => file.Hash, file => file.Table);
        return
        [
            .. search
                .Plan.Trainings.Select(training => training.Example)
                .DistinctBy(trial => (trial.Settings, trial.Fold.Dataset))
                .Select(trial =>
                {
                    var pipeline = search.Spec.Steps.PipelineOf(trial.Settings);
                    var example = pipeline.FormatOf(tables[trial.Fold.Dataset].First()).Shape;
                    var engine = Registry
                        .EstimatorOf(pipeline)
                        .EngineOn(onGpu ? "cuda" : TorchRuntime.Cpu, example);
                    return new ModelEngine(pipeline.Model.Name, engine);
                })
                .Distinct(),
        ];
    }
}
