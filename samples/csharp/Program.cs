// A receiver that decodes slot by slot, and keeps wrong equations from spreading with a CRC.
//
//   dotnet run --project samples/csharp -c Release
using Ncsa.Decode;
using Ncsa.Kernels;
using Receiver;

const int Frames = 20;

var radio = new Radio();
using var decoder = new StreamingDecoder(GaloisField.Binary, Radio.PacketBytes, new StreamingOptions
{
    MaxUsers = Radio.Users,
    MaxSlots = Radio.Slots,
    PacketCheck = PacketChecks.Crc32,
});

int delivered = 0, wrong = 0, rejected = 0;
for (int frame = 0; frame < Frames; frame++)
{
    foreach ((ulong[] users, uint[] coefficients, byte[] payload) in radio.ReceiveFrame())
        Deliver(decoder.AddSlot(users, coefficients, payload));

    Deliver(decoder.Finish());
    rejected += decoder.RejectedCount;
    decoder.Reset();
}

Console.WriteLine($"{decoder.Kernel}: {delivered} of {Frames * Radio.Users} packets, {wrong} wrong; the CRC rejected {rejected}");
return wrong == 0 && rejected > 0 && delivered > 0.9 * Frames * Radio.Users ? 0 : 1;

void Deliver(UnlockedPackets packets)
{
    foreach (UserPacket each in packets)
    {
        delivered++;
        wrong += each.Packet.SequenceEqual(radio.Sent[each.User]) ? 0 : 1;
    }
}
