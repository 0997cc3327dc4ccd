// Runs DecodingService in turns with a bare loop over the same slots, and prints what the service costs.
//
//   dotnet run --project samples/csharp/service -c Release
using System.Diagnostics.Metrics;
using Ncsa.Decode;
using Ncsa.Kernels;
using Service;

const int Turns = 21;

// OpenTelemetry's AddMeter("Ncsa") or dotnet-counters would see the same.
long metered = 0;
using var listener = new MeterListener();
listener.InstrumentPublished = (instrument, _) =>
{
    if (instrument is { Meter.Name: "Ncsa", Name: "ncsa.recovered" })
        listener.EnableMeasurementEvents(instrument);
};
listener.SetMeasurementEventCallback<long>((_, packets, _, _) => metered += packets);
listener.Start();

var radio = new Radio();
using var window = new WindowDecoder(GaloisField.Binary, Radio.PacketBytes, new WindowOptions { Window = 5 * Radio.Span });
List<Trial> bare = [], served = [];
for (int turn = 0; turn < Turns; turn++)
{
    bare.Add(await TryAsync(RunBareLoop));
    served.Add(await TryAsync((deliver, stopping) => new DecodingService(radio, window, deliver).RunAsync(stopping)));
}

// Medians, since the pool of batches grows in the first turn, and the runtime may start a thread in any.
long allocated = Median(served.Select(trial => trial.AllocatedBytes));
double slot = Median(served.Select(trial => trial.SlotSeconds)), bareSlot = Median(bare.Select(trial => trial.SlotSeconds));
double ratio = Median(served.Zip(bare, (one, before) => one.SlotSeconds / before.SlotSeconds));
Trial last = served[^1];
Console.WriteLine($"{last.Recovered} packets recovered, {last.Wrong} wrong, {last.Lost} lost, and {last.Open} open at the stop.");
Console.WriteLine($"A slot takes {slot * 1e9:F0} ns, against {bareSlot * 1e9:F0} ns in a bare loop.");
Console.WriteLine($"Turn by turn that is {ratio:F2} times, and once warm it allocates {allocated} bytes.");

bool isSound = served.All(trial => trial is { Wrong: 0, Open: > 0 } && trial.Lost < trial.Recovered / 1000);
return isSound && allocated == 0 && metered == bare.Concat(served).Sum(trial => trial.Recovered) ? 0 : 1;

async Task<Trial> TryAsync(Func<Action<DecodeEvents>, CancellationToken, Task> run)
{
    radio.Rewind();
    window.Reset();
    using var stopping = new CancellationTokenSource();
    var trial = new Trial(radio, stopping);
    await run(trial.Deliver, stopping.Token);
    return trial;
}

Task RunBareLoop(Action<DecodeEvents> deliver, CancellationToken stopping)
{
    while (!stopping.IsCancellationRequested)
        deliver(window.AddSlots(radio.Receive()).Events);
    return Task.CompletedTask;
}

static T Median<T>(IEnumerable<T> values) => values.Order().ElementAt(Turns / 2);
