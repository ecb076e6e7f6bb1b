using EegSearch.EndToEnd.Tests.Harness;

namespace EegSearch.EndToEnd.Tests;

public sealed class ModelsCommandTests : IDisposable
{
    private readonly Workspace _workspace = new();

    public void Dispose() => _workspace.Dispose();

    [Fact]
    public async Task Models_WithoutAName_ListsNetworksAndClassicalModels()
    {
        var listed = await _workspace.RunAsync("models", "--json");

        var names = listed
            .Json.GetProperty("models")
            .EnumerateArray()
            .Select(model => model.GetProperty("name").GetString())
            .ToList();
        Assert.Contains("cnn-gru", names);
        Assert.Contains("fbcsp-lda", names);
    }

    [Fact]
    public async Task Models_WithShapeAndParameters_GivesTheSize()
    {
        var shown = await _workspace.RunAsync(
            "models",
            "ConvNet",
            "--channels",
            "2",
            "--samples",
            "8",
            "--classes",
            "2",
            "--param",
            "filters=[4]",
            "--param",
            "kernel=3x3",
            "--json"
        );

        // A convolution, a norm, and a classifier over 4 x 2 x 4 values.
        Assert.Equal((4 * 10) + 8 + (2 * 33), shown.Json.GetProperty("parameters").GetInt32());
    }

    [Theory]
    [InlineData("deep --samples 440", "at least 441 samples")]
    [InlineData("eegnet --param kernal=3", "Did you mean 'kernel'?")]
    [InlineData("eegent", "Did you mean 'eegnet'?")]
    public async Task Models_WithBadInput_SaysHowToMendIt(string arguments, string advice)
    {
        var refused = await _workspace.RunAsync(["models", .. arguments.Split(' ')]);

        Assert.Equal(2, refused.ExitCode);
        Assert.Contains(advice, refused.Stderr);
    }
}
