using EegSearch.Kernels.Layers;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models.Networks;
using EegSearch.Tests;
using EegSearch.Training.Diagnostics;
using EegSearch.Training.Networks.Tensors;
using EegSearch.Training.Runtime;
using EegSearch.Training.Tests.Steps;

namespace EegSearch.Training.Tests.Networks;

/// <summary>What can be checked of a GPU's path without a GPU.</summary>
[Collection(nameof(RunsModules))]
public sealed class GpuPathTests
{
    // On a GPU, libtorch compiles these with NVRTC when they are first called, as it does most operations on complex numbers.
    private const string CompiledAtRunTime =
        "fft|complex|view_as_real|polar|angle|special_(?!(log_)?softmax)|::(prod|nansum|erfc|erfinv|lgamma|digamma|polygamma|i0|sinc|gcd|lcm)_?$";

    // What a user's own module calls is not ours to check.
    public static TheoryData<string> Networks =>
        [
            .. Registry
                .Steps.Models.Where(model => model.IsNetwork && model.Name != "torchscript")
                .Select(model => model.Name),
        ];

    [Theory]
    [MemberData(nameof(Networks))]
    public void Check_OfANetworkOnEveryPath_AgreesAndCallsNothingThatAGpuCompilesAtRunTime(string model)
    {
        Assert.SkipUnless(
            OperatingSystem.IsLinux(),
            "libtorch's own functions are found by their names on Linux."
        );
        using var recorder = new OperationRecorder();

        var found = Conformance.Check(Registry.Steps.FindModel(model)!, TorchRuntime.Cpu);

        Assert.True(found.Passes, found.ToString());
        Assert.Contains("aten::_log_softmax_backward_data", recorder.Names);
        Assert.All(recorder.Names, name => Assert.DoesNotMatch(CompiledAtRunTime, name));
    }

    // 64 examples of 3 x 128 are 0.8 MB after the temporal filters, and of 64 x 640 are 84 MB.
    [Theory]
    [InlineData(3, 128, false)]
    [InlineData(64, 640, true)]
    [InlineData(1, 30_000, false)]
    public void Pays_ForEegNetsFirstBlock_OnlyWhereItsOutputIsLargeAndItsGramMatrixIsNot(
        int channels,
        int samples,
        bool pays
    )
    {
        var network = new EegNet().Build(
            Rhythms.Parse("model=eegnet"),
            new SignalShape(channels, samples, 2, 128)
        );

        Assert.Equal(pays, new GpuCostModel(batch: 64).Pays(FactoredBlock.Find(network.Branches[0])!));
    }

    [Fact]
    public void Deterministic_OnceSet_IsWhatLibtorchReports()
    {
        Assert.SkipUnless(
            OperatingSystem.IsLinux(),
            "libtorch's own functions are found by their names on Linux."
        );
        TorchRuntime.Load();

        TorchSwitches.Deterministic = true;
        var (on, trains) = (
            TorchSwitches.Deterministic,
            Conformance.Check(new EegNet(), TorchRuntime.Cpu).Passes
        );
        TorchSwitches.Deterministic = false;

        Assert.Equal((true, true, false), (on, trains, TorchSwitches.Deterministic));
    }

    [Theory]
    [InlineData("11.4", 0, "7.5", "runs CUDA 11.4")]
    [InlineData("12.8", 100, "7.5", "no GPU")]
    [InlineData("12.8", 803, "7.5", "CUDA error 803")]
    [InlineData("12.8", 0, "6.1", "The P4 has compute capability 6.1, and libtorch needs 7.0")]
    [InlineData("12.2", 0, "7.0", null)]
    public void Problem_OfADriver_NamesItsVersionOrArchitecture(
        string cuda,
        int error,
        string capability,
        string? expected
    )
    {
        var problem = GpuDriver.Problem(
            new GpuDriver(Version.Parse(cuda), error, [new Gpu("P4", Version.Parse(capability))]),
            gpu: 0
        );

        Assert.Equal(expected is null, problem is null);
        Assert.Contains(expected ?? string.Empty, problem ?? string.Empty, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(
        "libtorch_nvshmem.so: cannot open shared object file: No such file or directory",
        "PyTorch's own libtorch"
    )]
    [InlineData("libcuda.so.1: cannot open shared object file: No such file or directory", "NVIDIA's driver")]
    [InlineData(
        "lib/libtorch.so: cannot open shared object file: No such file or directory",
        "must name the folder"
    )]
    [InlineData("lib/libtorch.so: undefined symbol: _ZN2at3addE", "2.10.0 exactly")]
    [InlineData("libstdc++.so.6: version `GLIBCXX_3.4.31' not found", "newer C++ library")]
    public void Explain_ALoadersMessage_KeepsItsCauseAndAddsTheRemedy(string cause, string remedy)
    {
        var message = TorchLibraries.Explain("lib/libtorch.so", $"Unable to load shared library.\n{cause}\n");

        Assert.All([cause, remedy], part => Assert.Contains(part, message, StringComparison.Ordinal));
    }
}
