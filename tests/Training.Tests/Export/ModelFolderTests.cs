using System.Text.Json.Nodes;
using EegSearch.Shared.Input;
using EegSearch.Tests;
using EegSearch.Training.Export;
using EegSearch.Training.Saving;
using EegSearch.Training.Tests.Classical;
using EegSearch.Training.Tests.Steps;

namespace EegSearch.Training.Tests.Export;

public sealed class ModelFolderTests : IDisposable
{
    private readonly Rhythms _data = new(segments: 32);
    private readonly ScratchFolder _folder = new();

    public void Dispose()
    {
        _data.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public void Open_AfterWrite_DescribesTheModelAndPredictsFromItsOwnChannels()
    {
        var spec = _data.Spec("model=svm channels=[\"E4\",\"E1\"]", 1);
        var reported = _data.Export(spec, _folder.PathOf("rhythms/fold-2"));
        var first = _data.Signals(spec.Fold.Train, ["E1"]).SelectMany(row => row);

        var model = ModelFolder.Open(_folder.Root);

        Assert.Equal(["E4", "E1"], model.Card.Input.Channels);
        Assert.Equal(first.Average(), model.Card.Scaler.Mean[1], 1e-3);
        Assert.Equal(
            (2, "study", 4),
            (model.Card.Source.Fold, model.Card.Source.Name, model.Preparation.Filters.Highpass)
        );
        Assert.Equal(reported, model.Predict(_data.Signals(spec.Fold.Test, ["E4", "E1"])));
    }

    [Fact]
    public void Write_ClassicalModelOverANetwork_LeavesNoStaleGraph()
    {
        _data.Export(_data.Spec(Samples.Of("cnn"), 1), _folder.Root);
        _data.Export(_data.Spec("model=svm", 1), _folder.Root);

        Assert.Equal(
            ["model.json", "model.safetensors"],
            Directory.GetFiles(_folder.Root).Select(Path.GetFileName).Order()
        );
    }

    [Fact]
    public void Open_NoneOrSeveralModels_SaysWhatToName()
    {
        Assert.Contains("no such folder", Refusal(_folder.PathOf("absent")));
        Assert.Contains("no model.json", Refusal(_folder.Root));

        _data.Export(_data.Spec("model=svm", 1), _folder.PathOf("one"));
        _data.Export(_data.Spec("model=svm", 1), _folder.PathOf("two"));

        Assert.Contains(
            $"Name one:\n  {_folder.PathOf("one")}\n  {_folder.PathOf("two")}",
            Refusal(_folder.Root)
        );
    }

    [Theory]
    [InlineData("format", "2", "Upgrade EegSearch")]
    [InlineData("format", "\"one\"", "Export it again")]
    [InlineData("input", "null", "Export it again")]
    [InlineData("params", "3", "Export it again")]
    [InlineData("classes", "[\"only\"]", "no longer fit")]
    [InlineData("weights_sha256", "\"00\"", "belongs to another")]
    [InlineData("preparation", "{\"files\": \"a.edf\", \"hipass\": 4}", "hipass")]
    public void Open_ChangedCard_IsRefused(string key, string json, string expected)
    {
        _data.Export(_data.Spec("model=svm", 1), _folder.Root);
        var card = JsonNode.Parse(File.ReadAllText(_folder.PathOf(ModelFolder.CardName)))!;
        card[key] = JsonNode.Parse(json);
        _folder.Write(ModelFolder.CardName, card.ToJsonString());

        Assert.Contains(expected, Refusal(_folder.Root));
    }

    [Theory]
    [MemberData(nameof(ClassicalModelTests.Models), MemberType = typeof(ClassicalModelTests))]
    public void Predict_AnyNumberOfTheFileDamaged_AnswersOrRefuses(string model)
    {
        var spec = ClassicalModelTests.Spec(_data, model);
        spec.Stops[0] = Math.Min(spec.Stops[0], 3);
        var (whole, segments, refused) = (_data.Run(spec).Model!, _data.Signals(_data.Part(0, 1)), 0);
        for (var at = 8 + (int)BitConverter.ToInt64(whole); at < whole.Length; at += 4)
        {
            byte[] damaged = [.. whole];
            damaged[at] ^= 0x41;
            var fault = Record.Exception(() => SavedModel.Load(damaged).Predict(segments));
            Assert.True(fault is null or InputException, $"Byte {at}: {fault}");
            refused += fault is null ? 0 : 1;
        }

        Assert.True(refused > 0);
    }

    private static string Refusal(string path) =>
        Assert.Throws<InputException>(() => ModelFolder.Open(path)).Message;
}
