using System.Text;
using EegSearch.Shared.Input;
using EegSearch.Training.Saving;
using EegSearch.Training.Tests.Steps;

namespace EegSearch.Training.Tests.Networks;

public sealed class SavedModelTests : IDisposable
{
    private readonly Rhythms _data = new(segments: 8);
    private readonly byte[] _model;

    public SavedModelTests() => _model = _data.Run(_data.Spec("model=eegnet kernel=16", 1)).Model!;

    public void Dispose() => _data.Dispose();

    [Fact]
    public void Load_OfATrainedModel_DescribesItsInputAndNamesWeightsByLayer()
    {
        var model = SavedModel.Load(_model);

        Assert.Equal(_data.Dataset.Table.Shape, model.Table.Shape);
        Assert.Equal(["E1", "E2", "E3", "E4"], model.Table.Channels);
        Assert.Equal([16, 1, 4, 1], model.Arrays.ShapeOf("spatial.weight"));
    }

    [Theory]
    [InlineData("\"version\":\"1\"", "\"version\":\"3\"", "Upgrade EegSearch")]
    [InlineData("patience", "patients", "the setting 'patients', which this release lacks")]
    [InlineData("\"eegsearch\":\"model\"", "\"eegsearch\":\"other\"", "not an EegSearch model")]
    [InlineData("kernel\\u0022:16,", "kernel\\u0022:-1,", "'kernel' cannot be -1")]
    [InlineData("kernel\\u0022:16,", "kernel\\u0022:17,", "'temporal.weight' has the wrong type or size")]
    [InlineData("classifier.bias", "classifier.base", "no array 'classifier.bias'")]
    public void Predict_FromAChangedFile_SaysWhatIsWrong(string old, string changed, string message)
    {
        var bytes = Encoding.Latin1.GetBytes(Encoding.Latin1.GetString(_model).Replace(old, changed));

        var fault = Assert.Throws<InputException>(() =>
            SavedModel.Load(bytes, "model.safetensors").Predict(_data.Signals(_data.Part(0, 1)))
        );

        Assert.Contains(message, fault.Message);
        Assert.Contains("model.safetensors", fault.Message);
    }

    [Fact]
    public void Load_OfAFileCutAnywhere_IsRefused() =>
        Assert.All(
            Enumerable
                .Range(0, _model.Length)
                .Where(length => length < 16 || length % 97 == 0 || length == _model.Length - 1),
            length => Assert.Throws<InputException>(() => SavedModel.Load(_model[..length]))
        );
}
