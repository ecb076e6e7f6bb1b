namespace EegSearch.Training.Tests.Steps;

/// <summary>For each registered step, a small pipeline that uses it. The contract tests fail for a step that has none.</summary>
internal static class Samples
{
    private const string Fast = "batch_size=16 learning_rate=0.01";
    private const string Bank = "bands=[\"6-10\",\"10-20\"]";
    private const string EegNet = $"model=eegnet {Fast} kernel=16";

    private static readonly Dictionary<string, string> _settings = new()
    {
        ["ica"] = $"{EegNet} ica=blinks",
        ["reference"] = $"{EegNet} reference=average",
        ["band"] = $"{EegNet} band=[6,10]",
        ["channels"] = $"{EegNet} channels=[\"E3\",\"E1\",\"E2\"]",
        ["baseline"] = $"{EegNet} baseline=[0.125,0.5] crop=[0.25,1]",
        ["window"] = $"{EegNet} crop=[0.125,1] window=0.625 stride=0.125",
        ["align"] = $"{EegNet} align=riemann",
        ["augment"] = $"{EegNet} augment=subsample",
        ["scale"] = $"{EegNet} scale=global",
        ["recombine"] = $"{EegNet} augment=recombine",
        ["shift"] = $"{EegNet} augment=shift",
        ["amplitude"] = $"{EegNet} augment=amplitude",
        ["channel-dropout"] = $"{EegNet} augment=channel-dropout",
        ["mixup"] = $"{EegNet} augment=shift+mixup",
        ["eegnet"] = EegNet,
        ["shallow"] = $"model=shallow {Fast} filters=8 kernel=9 pool=15 pool_stride=5",
        ["deep"] = $"model=deep {Fast} filters=[6,8,10] kernel=5 pool=2",
        ["eegnet-fusion"] = $"model=eegnet-fusion {Fast} filters=[2,3,4] kernel=[8,15,24] pointwise=[5]",
        ["convnet"] = $"model=convnet {Fast} filters=[6,4]",
        ["shape-cnn"] = $"model=shape-cnn {Fast} filters=[6,5] kernel=[6,3] separable_kernel=[3] dropout=0.2",
        ["cnn"] = $"model=cnn {Fast} filters=[6,9]",
        ["lstm"] = $"model=lstm {Fast} units=[7,6] dropout=0.1",
        ["cnn-lstm"] = $"model=cnn-lstm {Fast} filters=[6,9] steps=5 dropout=0.2 recurrent_dropout=0.1",
        ["cnn-gru"] = $"model=cnn-gru {Fast} filters=[6,9] steps=5 units=7 dropout=0.2 recurrent_dropout=0.1",
        ["eeg-tcnet"] = $"model=eeg-tcnet {Fast} kernel=16 pool=3",
        ["atcnet"] = $"model=atcnet {Fast} filters=4 kernel=16 pool=2 second_pool=3 attention_windows=2",
        ["conformer"] =
            $"model=conformer {Fast} learning_rate=0.003 heads=2 blocks=1 kernel=9 pool=15 pool_stride=10",
        ["eeg-inception"] = $"model=eeg-inception {Fast} filters=4 kernel=16 dropout=0.1",
        ["torchscript"] = $"model=torchscript {Fast} file=net.pt weights=fresh",
        ["wavelet-energy"] = "model=svm kernel=linear levels=3",
        ["filter-bank-csp"] = "model=fbcsp-lda bands=[\"6-10\"] filter_pairs=1",
        ["covariances"] = $"model=mdm {Bank} channels=[\"E2\",\"E1\"]",
        ["tangent-space"] = $"model=tangent-lr {Bank} join_bands=false",
        ["csp"] = "model=csp-lda filters=2",
        ["xdawn"] = "model=xdawn-tangent filters=1",
        ["time-bins"] = "model=erp-lda bin=0.25",
        ["canonical-correlation"] = $"model=cca {Bank} frequencies=[8,0] channels=[\"E1\"]",
        ["welch"] = "model=band-power relative=true",
        ["mdm"] = "model=mdm covariance=ledoit-wolf",
        ["tangent-lr"] = "model=tangent-lr class_weights=balanced",
        ["csp-lda"] = "model=csp-lda",
        ["xdawn-tangent"] = "model=xdawn-tangent",
        ["erp-lda"] = "model=erp-lda",
        ["cca"] = "model=cca frequencies=[8,11] trained=true channels=[\"E1\"]",
        ["band-power"] = "model=band-power",
        ["svm"] = "model=svm levels=4",
        ["random-forest"] = "model=random-forest levels=4",
        ["fbcsp-lda"] = "model=fbcsp-lda bands=[\"6-10\",\"10-32\"]",
    };

    public static IEnumerable<string> Names => _settings.Keys;

    public static string Of(string step) =>
        _settings.GetValueOrDefault(step)
        ?? throw new KeyNotFoundException($"Add a sample of the step '{step}' to Samples.cs.");
}
