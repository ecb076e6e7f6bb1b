using EegSearch.Kernels;
using EegSearch.Kernels.Engines;
using EegSearch.Protos;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Scoring;
using EegSearch.Training.Networks;
using EegSearch.Training.Networks.Tensors;
using EegSearch.Training.Steps;
using EegSearch.Training.Tests.Steps;
using TorchSharp;

namespace EegSearch.Training.Tests.Networks;

public sealed class TrainingOptionTests : IDisposable
{
    private static readonly string _eegNet = Samples.Of("eegnet");

    private readonly Rhythms _data = new();

    public void Dispose() => _data.Dispose();

    [Theory]
    [InlineData("sgd", true)]
    [InlineData("adam", true)]
    [InlineData("adamw", true)]
    [InlineData("sgd", false)]
    [InlineData("adam", false)]
    [InlineData("adamw", false)]
    public void Train_WithEachOptimizer_FollowsItsPublishedRule(string optimizer, bool vectors)
    {
        var (network, examples) = Prepare(
            $"model=cnn filters=[3] optimizer={optimizer} weight_decay=0.3 learning_rate=0.02"
        );
        var start = new EngineState(network.Initialize(1));
        using var engine = Start(network, start, vectors);
        double[] weights = [.. start.Weights[..network.Layout.Trainable].Select(weight => (double)weight)];
        var (first, second) = (new double[weights.Length], new double[weights.Length]);

        for (var step = 1; step <= 3; step++)
        {
            engine.Train(new EpochPlan(examples, 100, 1, step), () => { });
            foreach (var (index, own) in engine.ReadGradients().Index())
            {
                var gradient = own + (optimizer == "adamw" ? 0 : 0.3 * weights[index]);
                first[index] = (0.9 * first[index]) + (0.1 * gradient);
                second[index] = (0.999 * second[index]) + (0.001 * gradient * gradient);
                var adam =
                    first[index]
                    / (1 - Math.Pow(0.9, step))
                    / (Math.Sqrt(second[index] / (1 - Math.Pow(0.999, step))) + 1e-8);
                weights[index] -=
                    0.02
                    * (
                        optimizer == "sgd" ? gradient
                        : optimizer == "adam" ? adam
                        : adam + (0.3 * weights[index])
                    );
            }
        }

        Assert.All(weights.Zip(engine.ReadWeights()), pair => Assert.Equal(pair.First, pair.Second, 1e-5));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Train_WithLargeSteps_KeepsEachRowWithinItsMaxNorm(bool vectors)
    {
        var (network, examples) = Prepare(_eegNet + " learning_rate=1");
        using var engine = Start(network, new EngineState(network.Initialize(1)), vectors);

        engine.Train(new EpochPlan(examples, 100, 1, 1), () => { });

        Assert.Equal(1, Lengths("spatial.weight").Max(), 1e-5);
        Assert.All(Lengths("classifier.weight"), length => Assert.Equal(0.25, length, 1e-5));
        Assert.True(Lengths("temporal.weight").Max() > 2);

        IEnumerable<double> Lengths(string name)
        {
            var slot = network.Layout.Slots.Single(slot => slot.Name == name);
            return engine
                .ReadWeights()[slot.Range]
                .Chunk(slot.Size / slot.Weight.Shape[0])
                .Select(row => Math.Sqrt(row.Sum(x => x * x)));
        }
    }

    [Fact]
    public void Differentiate_EachLoss_FollowsItsFormula()
    {
        double[] logits = [Math.Log(0.5), Math.Log(0.3), Math.Log(0.2)];
        var gradient = new double[3];

        Assert.Equal(
            -Math.Log(0.3),
            Losses.Differentiate(LossKind.CrossEntropy, logits, [0, 1, 0], 1, gradient),
            1e-12
        );
        Assert.Equal(
            -Math.Log(0.5 * 0.3 * 0.8) / 3,
            Losses.Differentiate(LossKind.BinaryCrossEntropy, logits, [0, 1, 0], 1, gradient),
            1e-12
        );
        Assert.Equal(
            2000,
            Losses.Differentiate(LossKind.BinaryCrossEntropy, [2000, 0], [0, 1], 1, gradient.AsSpan(0, 2)),
            1e-9
        );
    }

    [Theory]
    [InlineData("keep=last")]
    [InlineData("keep=best-accuracy")]
    [InlineData("keep=best-roc-auc")]
    [InlineData("keep=best-loss patience=2 learning_rate=0.5")]
    public void Run_SharedByLengths_ScoresEachExactlyAsIfTrainedAlone(string options)
    {
        var spec = _data.Spec($"{_eegNet} {options}", 2, 5, 9);
        var settings = Settings.FromJson(spec.Settings);

        var shared = _data.Run(spec).Result;

        foreach (var stop in spec.Stops)
        {
            var alone = _data.Run(_data.Spec($"{_eegNet} {options} loss=nll", stop)).Result;
            Assert.NotNull(EpochJudge.KeptAt(stop, settings, alone));
            Assert.Equal(EpochJudge.KeptAt(stop, settings, alone), EpochJudge.KeptAt(stop, settings, shared));
        }
    }

    [Theory]
    [InlineData("best-accuracy", 1)]
    [InlineData("best-balanced-accuracy", 2)]
    [InlineData("best-kappa", 3)]
    [InlineData("best-f1", 4)]
    [InlineData("best-roc-auc", 5)]
    public void Keep_OfEachMetric_TakesThatMetricsBestEpoch(string keep, int epoch)
    {
        Scores[] scores =
        [
            new() { Accuracy = 1 },
            new() { BalancedAccuracy = 1 },
            new() { Kappa = 1 },
            new() { F1 = 1 },
            new() { RocAuc = 1 },
            new(),
        ];
        var result = new TrialResult
        {
            Curve =
            {
                scores.Select((own, index) => new EpochMetrics { Epoch = index + 1, Validation = own }),
            },
        };

        Assert.Equal(epoch, EpochJudge.KeptAt(6, Settings.Empty.With("keep", keep), result)!.Epoch);
    }

    [Fact]
    public void Run_WithAndWithoutValidation_TrainsTheSameWeights()
    {
        var spec = _data.Spec(_eegNet, 3);
        var unwatched = spec.Clone();
        unwatched.Fold.Validation = new Part();

        Assert.Equal(_data.Run(spec).Model, _data.Run(unwatched).Model);
    }

    [Fact]
    public void Run_WithValidationGettingWorse_StopsEarlyAndKeepsTheBestWeights()
    {
        var spec = Contrary(_data.Spec(_eegNet + " keep=best-loss patience=3", 30));

        var result = _data.Run(spec).Result;

        var best = result.Curve.MinBy(epoch => epoch.Validation.Loss)!;
        Assert.Equal(best.Epoch + 3, result.Curve.Count);
        Assert.Equal(best.Validation, Scorer.Score([.. result.Test.Probabilities], spec.Fold.Test.Labels, 2));
    }

    [Theory]
    [InlineData("keep=last")]
    [InlineData("keep=best-loss")]
    [InlineData("keep=best-loss patience=1")]
    [InlineData("optimizer=sgd")]
    [InlineData("precision=bfloat16")]
    public void Run_FromAShorterTrialsCheckpoint_EqualsOneLongRun(string options)
    {
        var (shorter, longer) = (
            Contrary(_data.Spec($"{_eegNet} {options}", 3)),
            Contrary(_data.Spec($"{_eegNet} {options}", 5))
        );
        shorter.KeepCheckpoint = true;
        var watcher = new Watcher();

        var continued = _data.Run(longer, _data.Run(shorter).Checkpoint, watcher);

        var whole = _data.Run(longer);
        Assert.DoesNotContain(1, watcher.Epochs);
        Assert.Equal(whole.Result, continued.Result);
        Assert.Equal(whole.Model, continued.Model);
    }

    [Theory]
    [InlineData("dropout=0.1", 2)]
    [InlineData("", 4)]
    public void Run_FromACheckpointThatDoesNotLeadToIt_StartsAfresh(string options, int epochs)
    {
        var (other, spec) = (_data.Spec($"{_eegNet} {options}", epochs), _data.Spec(_eegNet, 3));
        other.KeepCheckpoint = true;

        Assert.Equal(_data.Run(spec).Result, _data.Run(spec, _data.Run(other).Checkpoint).Result);
    }

    [Theory]
    [InlineData("float32")]
    [InlineData("bfloat16")]
    public void Run_ThatDiverges_SaysWhenAndKeepsNothing(string precision)
    {
        var output = _data.Run(
            _data.Spec($"{_eegNet} optimizer=sgd learning_rate=1e300 precision={precision}", 5)
        );

        Assert.Equal(output.Result.Curve.Count + 1, output.Result.DivergedAt);
        Assert.Null(output.Result.Test);
        Assert.Null(output.Model);
    }

    [Fact]
    public void Run_InBfloat16_LearnsWithOtherNumbers()
    {
        var narrow = _data.Run(_data.Spec(_eegNet + " precision=bfloat16", 8)).Result.Curve;

        var wide = _data.Run(_data.Spec(_eegNet, 8)).Result.Curve;
        Assert.InRange(Math.Abs(narrow[0].TrainLoss - wide[0].TrainLoss), 1e-6, 0.05);
        Assert.InRange(narrow[^1].Validation.Accuracy, 0.9, 1);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(17, 1)]
    [InlineData(18, 2)]
    public void Run_WhereABatchWouldHoldOneRow_StaysFinite(int segments, int steps)
    {
        var spec = _data.Spec("model=deep filters=[4] kernel=62 batch_size=16", 1);
        spec.Fold = new Fold { Train = _data.Part(0, segments) };
        var watcher = new Watcher();

        var result = _data.Run(spec, null, watcher).Result;

        Assert.Equal(segments, Assert.Single(result.Curve).Examples);
        Assert.Equal(steps, watcher.Advances);
    }

    [Fact]
    public void Run_WithOtherValidationAndTestSignals_SavesTheSameModel()
    {
        using var changed = new Rhythms(
            change: (segment, signals) => signals.AsSpan(0, segment < 48 ? 0 : 100).Fill(900)
        );
        var spec = _data.Spec(_eegNet, 2);

        Assert.Equal(_data.Run(spec).Model, changed.Run(spec).Model);
        Assert.NotEqual(_data.Run(spec).Result.Test, changed.Run(spec).Result.Test);
    }

    [Fact]
    public void Run_OnAGpuThatIsNotThere_IsAnError()
    {
        var fault = Assert.Throws<Shared.Input.ServiceException>(() =>
            new TrialRunner("cuda:99").Run(_data.Spec(_eegNet, 1), _data.Dataset, null, new Watcher())
        );

        Assert.Contains("cuda:99 cannot train.", fault.Message);
    }

    [Fact]
    public void IsOutOfMemory_ForLibTorchsErrors_TellsThatOneApart()
    {
        TorchRuntime.Load();

        Assert.True(TorchRuntime.IsOutOfMemory(Assert.ThrowsAny<Exception>(() => torch.empty(1L << 55))));
        Assert.False(TorchRuntime.IsOutOfMemory(Assert.ThrowsAny<Exception>(() => torch.empty(2).view(3))));
    }

    // Validates and tests on the same segments with the labels swapped, so that learning makes both worse.
    private static TrialSpec Contrary(TrialSpec spec)
    {
        var labels = spec.Fold.Validation.Labels.Select(label => 1 - label);
        spec.Fold.Test = spec.Fold.Validation = new Part
        {
            Segments = { spec.Fold.Validation.Segments },
            Labels = { labels },
        };
        return spec;
    }

    private static IEngine Start(LayeredNetwork network, EngineState state, bool vectors) =>
        vectors
            ? (VectorEngine)network.Start("cpu", state)
            : network.StartOnLibtorch("cpu", state, TensorPath.Fused);

    private (LayeredNetwork Network, ExampleSet Examples) Prepare(string text)
    {
        var (pipeline, part) = (Rhythms.Pipeline(text), _data.Part(0, 20));
        var examples = InputPipeline.Fit(pipeline, _data.Dataset, part).Training(_data.Dataset, part);
        return (
            new LayeredNetwork((NetworkDefinition)pipeline.Model, pipeline.Settings, examples.Shape),
            examples
        );
    }
}
